# From the project's root: docker build -f deploy/Dockerfile -t tidemill .
FROM node:24-slim AS build
WORKDIR /app
COPY package.json package-lock.json tsconfig.json ./
RUN npm ci --ignore-scripts
COPY src src
COPY workers workers
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:24-slim
ENV NODE_ENV=production
WORKDIR /app
COPY --from=build /app/package.json ./
COPY NOTICE ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY --from=build /app/src/server/console/assets src/server/console/assets
USER 1000:1000
EXPOSE 8083
ENTRYPOINT ["node", "/app/dist/src/cli/main.js"]
CMD ["serve", "/etc/tidemill/worker.yaml"]
