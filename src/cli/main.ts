#!/usr/bin/env node
// The commands and their options. Each is loaded only when it runs, so that all of them start quickly.

import { Command, CommanderError, InvalidArgumentError } from 'commander';
import { UsageErrors, TidemillError, UsageError } from '../base/errors';
import { VERSION } from '../base/package';
import { complain } from './terminal';

const program = new Command('tidemill')
  .description('Applies Spark SQL expressions to Avro records in Kafka, keeping keys and order.')
  .version(VERSION)
  .exitOverride()
  .showHelpAfterError('(--help shows the usage)')
  .addHelpText('after', '\nExit codes: 0 done, 1 failed while running, 2 wrong usage or pipeline.');
let exitCode = 0;

/** `load` gives a function of the command's arguments and options, which returns the exit code. */
function command(
  usage: string,
  summary: string,
  examples: string[],
  load: () => Promise<(...args: never[]) => Promise<number>>,
): Command {
  return program
    .command(usage)
    .description(summary)
    .addHelpText('after', `\nExamples:\n${examples.map((example) => `  tidemill ${example}`).join('\n')}`)
    .action(async (...args: unknown[]) => {
      exitCode = await (await load())(...(args as never[]));
    });
}

function intervalMode(text: string): string {
  if (!/^(ansi|calendar)$/i.test(text)) throw new InvalidArgumentError('It must be ansi or calendar.');
  return text.toLowerCase();
}

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function recordCount(text: string): number {
  if (!/^[1-9]\d{0,3}$/.test(text)) throw new InvalidArgumentError('It must be from 1 to 9999.');
  return Number(text);
}

const CASES_EXAMPLE = `  schema: orders.avsc
  now: 2024-03-01 12:00:00
  cases:
    - name: payment is due in 30 days
      input: { id: 1, order_date: 2024-02-01 }
      output: { due_date: 2024-03-02 }     # or dropped: true, or error: DATETIME_OVERFLOW`;

const TOPIC = ['--topic <name>', 'only this output, where outputs have steps of their own'] as const;
const NOW = ['--now <timestamp>', 'fix the clock at this time'] as const;

command(
  'run <file>',
  'Run a pipeline. Start more copies to share its partitions.',
  ['run pipeline.yaml', 'run pipeline.yaml --until-end'],
  async () => (await import('./run.js')).run,
).option('--until-end', 'stop at the end offsets that are seen at the start');

command(
  'eval [expression...]',
  'Print the value of an expression as Spark would. With none, ask for them one by one.',
  [
    `eval "date_add(DATE '2024-02-28', 2)"`,
    `eval --zone Europe/Paris --now "2024-03-31 01:30:00" "now() + INTERVAL 1 HOUR"`,
  ],
  async () => (await import('./eval.js')).evalCommand,
)
  .option('--zone <zone>', 'the session time zone', 'UTC')
  .option('--intervals <mode>', 'ansi or calendar', intervalMode, 'ansi')
  .option('--time-type', 'allow the TIME type, as timeType: true does')
  .option(...NOW)
  .option('--functions <file>', 'load functions of your own', collect)
  .option('--type', "print the value's type too");

command(
  'apply <file> <input>',
  "Run a pipeline's steps over an Avro container file or JSON lines. The input - is standard input.",
  [
    'apply pipeline.yaml orders.avro -o enriched.avro',
    'apply pipeline.yaml orders.jsonl --schema orders.avsc',
  ],
  async () => (await import('./apply.js')).apply,
)
  .option(
    '-o, --output <file>',
    'write a container file, or JSON lines to a .jsonl name, in place of JSON lines to standard output',
  )
  .option('--schema <file>', 'the schema of JSON lines, for a format that needs one')
  .option(...TOPIC)
  .option(...NOW);

command(
  'init [topic-or-schema]',
  'Write a pipeline to start from, for a live topic or a schema file.',
  ['init orders --brokers localhost:9092 --registry http://localhost:8081', 'init schemas/orders.avsc'],
  async () => (await import('./init.js')).init,
)
  .option('--topic <name>', 'the input topic')
  .option('--schema <file>', 'its schema, in place of asking Kafka and the registry')
  .option('--brokers <addresses>', 'with commas between them', 'localhost:9092')
  .option(
    '--registry <url>',
    "for a topic, http://localhost:8081 by default; for a schema file, the file's folder",
  )
  .option('-o, --output <file>', 'where to write; - is standard output', 'pipeline.yaml')
  .option('--force', 'replace the file if it exists');

command(
  'check <file>',
  'Find every mistake in a pipeline, and print its output columns. Nothing is written anywhere.',
  ['check pipeline.yaml', 'check pipeline.yaml --schema orders.avsc --explain'],
  async () => (await import('./check.js')).check,
)
  .option('--schema <file>', 'type the steps against this schema, and ask no server')
  .option('--explain', 'show the generated code')
  .option('--output-schema', "print only the output's schema")
  .option(...TOPIC);

command(
  'preview <file>',
  'Show recent records before and after the steps. Nothing is written or committed.',
  ['preview pipeline.yaml -n 10'],
  async () => (await import('./preview.js')).preview,
)
  .option('-n, --count <number>', 'how many records', recordCount, 3)
  .option(...TOPIC);

command(
  'test <file> [cases...]',
  'Run test cases through the steps, with no broker. Those of pipeline.yaml are in pipeline.test.yaml.',
  ['test pipeline.yaml'],
  async () => (await import('./test.js')).test,
)
  .option('--schema <file>', "the input's schema, for cases that name none")
  .addHelpText('after', `\nA file of cases:\n${CASES_EXAMPLE}`);

command(
  'serve <file>',
  "Run a worker whose pipelines come through Kafka Connect's REST API. Workers of one name share them.",
  ['serve worker.yaml'],
  async () => (await import('./serve.js')).serve,
);

/** An expression may start with a minus sign. A space in front keeps it from being taken for an option. */
function argumentsOf([name, ...rest]: string[]): string[] {
  const isExpression = (arg: string, i: number): boolean =>
    /^-(?!-|h$)|^--\W/.test(arg) && !/^--(zone|now)$/.test(rest[i - 1]);
  return name === undefined
    ? []
    : [name, ...rest.map((arg, i) => (name === 'eval' && isExpression(arg, i) ? ` ${arg}` : arg))];
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (!(error instanceof TidemillError)) {
    complain('error', error instanceof Error ? String(error.stack) : String(error));
    return 1;
  }
  for (const problem of error instanceof UsageErrors ? error.all : [error])
    complain('error', problem.message);
  return error instanceof UsageError ? 2 : 1;
}

// A reader that closes the pipe early, such as `head`, is not a failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  process.exit(error.code === 'EPIPE' ? 0 : report(error)),
);
process.stderr.on('error', () => {});

void program
  .parseAsync(argumentsOf(process.argv.slice(2)), { from: 'user' })
  .then(() => exitCode, report)
  // A user's functions may hold the process open, so it exits explicitly once its output is flushed.
  .then((code) => process.stdout.write('', () => process.stderr.write('', () => process.exit(code))));
