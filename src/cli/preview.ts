import { escapeControls, UsageError } from '../base/errors';
import { chooseOutput, settingsOf } from '../compiler/logic';
import { loadPipeline } from '../config/load';
import { rethrowLocated } from '../config/source';
import { readYamlFile } from '../config/yaml-source';
import { nameOf } from '../kafka/partitions';
import { connectKafka, connectRegistry } from '../runner/connections';
import { requireInputs } from '../runner/inputs/find-inputs';
import { previewRows, type PreviewRow } from '../runner/preview';
import { recentRecords } from '../runner/samples';
import { commandLifetime } from './inspect-topic';
import { counted, paint, print, shorten, table } from './terminal';

const OUTCOMES = {
  written: '',
  filtered: 'filtered out',
  tombstone: 'a tombstone, which passes as it is',
  failed: '',
};

export async function preview(file: string, options: { count: number; topic?: string }): Promise<number> {
  const pipeline = loadPipeline(readYamlFile(file));
  const { logic, source } = pipeline;
  const lifetime = commandLifetime();
  const cluster = connectKafka(pipeline, lifetime);
  const catalog = connectRegistry(pipeline, lifetime);
  const settings = await settingsOf(logic);
  const outputs = options.topic ? [chooseOutput(logic, options.topic)] : logic.outputs;
  const topics = await requireInputs(cluster, pipeline.input, source);
  if (topics.length === 0) throw new UsageError('UNKNOWN_TOPIC', 'no topic matches input.pattern');
  const samples = await recentRecords(cluster, topics, options.count);

  for (const output of outputs) {
    const rows = await previewRows(samples, output, settings, catalog).catch((error) =>
      rethrowLocated(source, error),
    );
    for (const row of rows) print(`${show(row, outputs.length > 1 ? `to ${output.topic}` : 'after')}\n`);
  }
  print(
    `${samples.length > 0 ? counted(samples.length, 'recent record') : 'No records'} of ${topics.join(', ')}. Nothing was written or committed.`,
  );
  return 0;
}

function show(row: PreviewRow, afterHeading: string): string {
  const key = row.key === null ? 'no key' : `key ${shorten(escapeControls(row.key), 40)}`;
  const note = row.error
    ? paint('red', `fails: ${escapeControls(row.error)}`)
    : paint('yellow', OUTCOMES[row.outcome]);
  const title = `${paint('bold', `${nameOf(row)} at ${row.offset}`)}, ${key}${row.outcome === 'written' ? '' : `: ${note}`}`;
  if (!row.before) return title;

  const before = new Map(row.before);
  const after = new Map(row.after);
  const paths = [...new Set([...before.keys(), ...after.keys()])];
  const width = Math.max(30, Math.floor(((process.stdout.columns || 200) - 30) / 2));
  const markOf = (path: string): string =>
    !row.after || before.get(path) === after.get(path)
      ? ''
      : !before.has(path)
        ? '+'
        : after.has(path)
          ? '~'
          : '-';
  const lines = paths.map((path) => [
    markOf(path),
    path,
    ...[before, after].map((cells) => shorten(cells.get(path) ?? '', width)),
  ]);
  const colour = (line: string, i: number): string =>
    lines[i][0] === '' ? line : paint(lines[i][0] === '-' ? 'red' : 'green', line);
  return `${title}\n${table([[' ', 'column', 'before', row.after ? afterHeading : ''], ...lines], colour)}`;
}
