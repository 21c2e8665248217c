// The console's page, and the two calls that it makes.
import { readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { Hono } from 'hono';
import { z } from 'zod';
import { UsageErrors } from '../../base/errors';
import type { Lifetime } from '../../base/lifetime';
import { PACKAGE_FOLDER } from '../../base/package';
import { settingsOf } from '../../compiler/logic';
import type { Pipeline } from '../../config/load';
import { connectKafka, connectRegistry } from '../../runner/connections';
import { findInputs } from '../../runner/inputs/find-inputs';
import { previewRows, type Cells } from '../../runner/preview';
import { recentRecords, type Sample } from '../../runner/samples';
import { locateSteps, writtenQuery } from '../../sql/steps';
import { jsonBody, parseBody } from '../bodies';
import type { Host } from '../host';
import { failRequest } from '../http-error';
import type { Preview } from './browser/messages';
import { overviewOf } from './overview';

const TYPES: Record<string, string> = { '.html': 'text/html', '.css': 'text/css', '.js': 'text/javascript' };
const FOLDERS = ['src/server/console/assets', 'dist/src/server/console/browser'];
const RECORDS_SHOWN = 5;
const MAX_CELL_LENGTH = 200;
/** Sampled records are cached for this long, since typing asks for a preview many times a second. */
const SAMPLE_TTL_MS = 10_000;
const RETRY_TIMEOUT_MS = 2000;
/** A preview runs on the main thread, so its SQL is kept far shorter than a pipeline's. */
const PREVIEW = z.object({ pipeline: z.string(), sql: z.string().max(20_000) });

export function consoleRoutes(host: Host, lifetime: Lifetime): Hono {
  const overview = overviewOf(host, lifetime);
  const samples = new WeakMap<Pipeline, { readonly records: Sample[]; readonly until: number }>();

  async function preview(pipeline: Pipeline, sql: string, requestLifetime: Lifetime): Promise<Preview> {
    if ((samples.get(pipeline)?.until ?? 0) < Date.now()) {
      const cluster = connectKafka(pipeline, requestLifetime);
      const records = await recentRecords(cluster, await findInputs(cluster, pipeline.input), RECORDS_SHOWN);
      samples.set(pipeline, { records, until: records.length > 0 ? Date.now() + SAMPLE_TTL_MS : 0 });
    }
    // An edited query could select a variable, and a first step could hand one on to the next. So variables are
    // filled in only where the query is all that the pipeline does.
    const { steps, format } = pipeline.logic.outputs[0];
    const isWholePipeline = steps.length === 1 && writtenQuery(steps[0]) === sql;
    const output = { topic: '', format, steps: isWholePipeline ? steps : locateSteps([{ sql }], []) };
    const cut = (cells?: Cells): Cells | undefined =>
      cells?.map(([path, text]) => [path, text.slice(0, MAX_CELL_LENGTH)]);
    try {
      const rows = await previewRows(
        samples.get(pipeline)!.records,
        output,
        await settingsOf(pipeline.logic),
        connectRegistry(pipeline, requestLifetime),
      );
      return {
        rows: rows.map((row) => ({
          ...row,
          key: row.key?.slice(0, MAX_CELL_LENGTH) ?? null,
          before: cut(row.before),
          after: cut(row.after),
        })),
      };
    } catch (error) {
      if (error instanceof UsageErrors) return { problem: error.message };
      throw error;
    }
  }

  const routes = new Hono()
    .get('/console/api/overview', (c) => c.json(overview()))
    .post('/console/api/preview', async (c) => {
      const { pipeline: name, sql } = parseBody(PREVIEW, await jsonBody(c));
      const pipeline = host.pipeline(name) ?? failRequest(404, `There is no pipeline ${name}`);
      const requestLifetime = lifetime.child(RETRY_TIMEOUT_MS);
      return c.json(await preview(pipeline, sql, requestLifetime).finally(() => requestLifetime.end()));
    });

  for (const folder of FOLDERS.map((path) => join(PACKAGE_FOLDER, path))) {
    for (const name of readdirSync(folder).filter((name) => extname(name) in TYPES)) {
      const text = readFileSync(join(folder, name), 'utf8');
      const headers = {
        'content-type': `${TYPES[extname(name)]}; charset=utf-8`,
        'cache-control': 'no-cache',
      };
      // The page's links are relative, so its URL must end in a slash.
      if (name === 'index.html')
        routes.get('/console', (c) =>
          new URL(c.req.url).pathname.endsWith('/') ? c.body(text, 200, headers) : c.redirect('console/'),
        );
      else routes.get(`/console/${name}`, (c) => c.body(text, 200, headers));
    }
  }
  return routes;
}
