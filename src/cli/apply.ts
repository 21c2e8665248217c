import { createReadStream, fstatSync, openSync } from 'node:fs';
import { DataError, UsageError } from '../base/errors';
import { fileError } from '../base/text-file';
import { chooseOutput, compileOutputs, settingsOf } from '../compiler/logic';
import { compileTransform } from '../compiler/transform';
import { draftPipeline, logicKeysOf } from '../config/load';
import { withErrorLocations, throwAll } from '../config/source';
import { readYamlFile } from '../config/yaml-source';
import { needsSchemaStore, openContainer, readSchemaFile } from '../formats';
import { jsonLineOf, readJsonLines } from '../formats/json-lines';
import { ByteStream } from '../formats/record-file';
import { readValueLines } from '../formats/value-lines';
import { contextAt } from '../sql/context';
import { BLOCK_BYTES, applyToBlock } from './apply-block';
import { clockAt } from './clock';
import { offlineWarnings } from './offline';
import { OutputFile } from './output-file';
import { StatusLine } from './status-line';
import { complain, counted, figure, printInTurn, progressBar } from './terminal';

interface ApplyOptions {
  readonly output?: string;
  readonly schema?: string;
  readonly topic?: string;
  readonly now?: string;
}

const REDRAW_MS = 200;

export async function apply(file: string, input: string, options: ApplyOptions): Promise<number> {
  const source = readYamlFile(file);
  const { logic, values, errors } = draftPipeline(source, [...logicKeysOf(source), 'onError']);
  throwAll(errors);
  const output = chooseOutput(logic!, options.topic);
  const settings = await settingsOf(logic!);
  const clock = clockAt(options.now, logic!.timeZone);
  const counts = { read: 0, written: 0, skipped: 0 };
  const onBad = (error: DataError): void => {
    if (values.onError !== 'skip') throw new DataError(error.code, `${error.message} [${error.code}]`);
    counts.skipped++;
    complain('warning', `skipped ${error.message}`);
  };

  const { stream, size, name } = openInput(input);
  const { format } = logic!;
  const records =
    (await openContainer(stream, name)) ??
    (format && !needsSchemaStore(format) && !options.schema
      ? await readValueLines(stream, name, logic!, onBad)
      : undefined) ??
    (options.schema &&
      readJsonLines(
        stream,
        name,
        readSchemaFile(options.schema, format).under(settings),
        settings.zone,
        onBad,
      ));
  if (!records)
    throw new UsageError(
      'NOT_A_CONTAINER',
      `${name} is not an Avro container file; for JSON lines, give their schema with --schema`,
    );
  const { schema, isDelimited, metadata } = records;
  const [transform] = withErrorLocations(source, () =>
    compileOutputs([output], schema, settings, { isDelimited }),
  );
  const { outputSchema } = transform;
  for (const warning of [...offlineWarnings(output), ...transform.warnings]) complain('warning', warning);
  const transforms = {
    transform: transform.build(),
    copy: compileTransform(schema, [], settings, { isDelimited }).build(),
  };

  const target = options.output && options.output !== '-' ? new OutputFile(options.output) : undefined;
  const container =
    target && !/\.(nd)?jsonl?$/i.test(options.output!)
      ? outputSchema.format.container?.encoder(outputSchema, metadata)
      : undefined;
  if (container) target!.write(container.header());
  // On a terminal that shows the records, a status line would only get between them.
  const status = target || !process.stdout.isTTY ? new StatusLine() : undefined;
  const timer = setInterval(
    () =>
      status?.show(
        `${size > 0 ? progressBar(stream.position / size) : ''} ${counted(counts.read, 'record')}`,
      ),
    REDRAW_MS,
  );
  try {
    for await (const block of records.blocks()) {
      for (const sink of applyToBlock(block, transforms, contextAt(clock()), onBad)) {
        const bytes =
          container?.block(sink.bytes(), sink.count) ??
          sink
            .records()
            .map(({ value }) => jsonLineOf(value, outputSchema, settings.zone))
            .join('');
        if (target) target.write(bytes);
        else await printInTurn(bytes);
        counts.written += sink.count;
      }
      counts.read += block.count;
    }
    target?.finish();
  } finally {
    clearInterval(timer);
    status?.show('');
  }
  if (target || counts.skipped > 0)
    process.stderr.write(
      `Read ${counted(counts.read, 'record')}, wrote ${figure(counts.written)}, skipped ${figure(counts.skipped)}.\n`,
    );
  return 0;
}

function openInput(path: string): { stream: ByteStream; size: number; name: string } {
  if (path === '-') return { stream: new ByteStream(process.stdin), size: 0, name: 'standard input' };
  try {
    const fd = openSync(path, 'r');
    const stats = fstatSync(fd);
    if (stats.isDirectory()) throw Object.assign(new Error(), { code: 'EISDIR' });
    return {
      stream: new ByteStream(createReadStream(path, { fd, highWaterMark: BLOCK_BYTES })),
      size: stats.size,
      name: path,
    };
  } catch (error) {
    throw fileError('read', path, error);
  }
}
