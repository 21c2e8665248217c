// Records as a Connect sink gets them, through Java's Avro and Apicurio's converter.
import { delimiter, join } from 'node:path';
import { converterClassPath, kafkaClassPath } from './downloads';
import { QUICK_JVM, QUIET_JVM } from './kafka';
import { Child } from './processes';

/** In the form of Connect's JsonConverter. */
export interface SinkRecord {
  schema: { name: string; fields: { field: string; type: string; name?: string }[] };
  payload: Record<string, unknown>;
}

export async function sinkView(records: { schema: unknown; body: Buffer }[]): Promise<SinkRecord[]> {
  const classPath = [await kafkaClassPath(), await converterClassPath()].join(delimiter);
  const child = new Child('java', [
    ...QUICK_JVM,
    QUIET_JVM,
    '-cp',
    classPath,
    join(__dirname, 'SinkView.java'),
  ]);
  const request = records.map(({ schema, body }) => ({ schema, body: body.toString('base64') }));
  child.process.stdin!.end(JSON.stringify(request));
  const lines = (await child.succeeded()).trim().split('\n');
  return lines.map((line) => JSON.parse(line));
}
