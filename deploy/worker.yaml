# yaml-language-server: $schema=../schemas/worker.schema.json
name: tidemill
kafka:
  brokers: ${KAFKA_BROKERS}
registry:
  url: ${REGISTRY_URL}
http:
  host: ${HTTP_HOST:-127.0.0.1}
  port: ${HTTP_PORT:-8083}
  password: ${TIDEMILL_PASSWORD}
