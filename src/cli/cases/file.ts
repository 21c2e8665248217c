// The file of test cases that lies beside a pipeline.
import { z } from 'zod';
import { LongNumber } from '../../base/json';
import type { Values } from '../../config/definition';
import { errorAt, throwAll, type ConfigSource } from '../../config/source';
import { validate } from '../../config/validate';
import { flag, section, text, wholeNumber } from '../../config/values';
import { readYamlFile } from '../../config/yaml-source';
import type { ConfigPath } from '../../sql/step-error';

const schema = text()
  .optional()
  .describe(
    "The input's schema file. By default the pipeline's own, from `columns`, `registry.folder` or `registry.schema`.",
  );
const now = text()
  .optional()
  .describe("The clock, in the pipeline's zone unless it names another. By default 2000-01-01 00:00:00.");
const EXPECTATIONS = ['output', 'dropped', 'error'] as const;

const testCase = section({
  name: text().optional().describe('Shown in the report.'),
  input: z.unknown().describe('The record. A field that is nullable or has a default may be left out.'),
  output: z
    .unknown()
    .optional()
    .describe('Columns of the result, with their values. Those not named are not looked at.'),
  exact: flag
    .optional()
    .describe('True fails the case if the result has columns that `output` does not name.'),
  dropped: flag.optional().describe('True if a filter must drop the record.'),
  error: text()
    .optional()
    .describe('The code of the error that the record must fail with, or words from its message.'),
  topic: text().optional().describe('Which output is meant, where outputs have steps of their own.'),
  now,
  schema,
  record: section({
    topic: text().optional().describe('For `kafka_topic()`.'),
    partition: wholeNumber(0, 2 ** 31 - 1)
      .optional()
      .describe('For `kafka_partition()`.'),
    offset: wholeNumber(0, Number.MAX_SAFE_INTEGER).optional().describe('For `kafka_offset()`.'),
    timestamp: text().optional().describe('For `kafka_timestamp()`. By default the clock.'),
    key: z.string().optional().describe('For `kafka_key()`, as text.'),
    headers: z
      .record(z.string(), z.string().nullable())
      .optional()
      .describe('For `kafka_header()`, as text.'),
  })
    .optional()
    .describe('What the record has besides its value.'),
}).superRefine((value, context) => {
  const count = EXPECTATIONS.filter((key) => value[key] !== undefined).length;
  if (count !== 1)
    context.addIssue({ code: 'custom', message: 'needs exactly one of output, dropped and error' });
});

export const CASES = {
  schema,
  now,
  cases: z
    .array(testCase)
    .min(1, { error: 'is empty' })
    .describe('Each gives a record, and one of `output`, `dropped` and `error`.'),
};

export type CaseFile = Values<typeof CASES> & { readonly source: ConfigSource };

export function loadCases(path: string): CaseFile {
  const source = readYamlFile(path, { plainValue });
  const { values, mistakes } = validate(source, CASES);
  throwAll(mistakes.map((mistake) => errorAt(source, mistake)));
  return { ...(values as Values<typeof CASES>), source };
}

/** Within a record, numbers are numbers, with all their digits. */
function plainValue(typed: string, value: unknown, configPath: ConfigPath): unknown {
  if (configPath[2] !== 'input' && configPath[2] !== 'output') return typed;
  return typeof value === 'number' && /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/.test(typed)
    ? new LongNumber(typed)
    : value;
}
