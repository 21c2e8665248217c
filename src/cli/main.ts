#!/usr/bin/env node
// The commands and their options. Each is loaded only when it runs, so that all of them start quickly.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, CommanderError, InvalidArgumentError } from 'commander';
import { Problems, TidemillError, UsageError } from '../base/errors';
import { complain } from './terminal';

const { version } = JSON.parse(readFileSync(join(__dirname, '../../../package.json'), 'utf8')) as {
  version: string;
};
const program = new Command('tidemill')
  .description('Applies Spark SQL expressions to Avro records in Kafka, keeping keys and order.')
  .version(version)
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
  .option('--schema <file>', 'the Avro schema of JSON lines')
  .option('--topic <name>', 'the output to give, where outputs have steps of their own')
  .option(...NOW);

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
  for (const problem of error instanceof Problems ? error.all : [error]) complain('error', problem.message);
  return error instanceof UsageError ? 2 : 1;
}

// A reader that has seen enough, such as `head`, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) =>
  process.exit(error.code === 'EPIPE' ? 0 : report(error)),
);
process.stderr.on('error', () => {});

void program
  .parseAsync(argumentsOf(process.argv.slice(2)), { from: 'user' })
  .then(() => exitCode, report)
  // A user's functions may hold the process open, so it is ended once its output is out.
  .then((code) => process.stdout.write('', () => process.stderr.write('', () => process.exit(code))));
