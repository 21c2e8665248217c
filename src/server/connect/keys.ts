// The keys of a connector's config.
import { COMPRESSIONS } from '../../base/codecs';
import { quote } from '../../base/errors';
import { didYouMean, nearest } from '../../base/suggest';
import { FORMAT_NAMES, type FormatName } from '../../formats';
import type { Config } from '../cluster/configs';

export const CONNECTOR_CLASS = 'Tidemill';

export interface ConfigKey {
  readonly doc: string;
  readonly choices?: readonly string[];
  readonly defaultValue?: string;
  /** The key of a pipeline file that this key sets. */
  readonly pipelineKey?: string;
  /** Converts the value for that key. By default it is used as it is. Undefined sets nothing. */
  readonly convert?: (value: string, config: Config) => unknown;
}

export const DEAD_LETTER_KEY = 'errors.deadletterqueue.topic.name';
export const OUTPUT_FORMAT_KEY = 'output.format';
const SCHEMAS_KEY = 'value.converter.schemas.enable';

export const CONFIG_KEYS = new Map<string, ConfigKey>(
  Object.entries({
    name: { doc: "The pipeline's name, which is also its consumer group." },
    'connector.class': { doc: `Always ${CONNECTOR_CLASS}.`, choices: [CONNECTOR_CLASS] },
    topics: { doc: 'The input topics, with commas between them.', pipelineKey: 'input' },
    'topics.regex': {
      doc: 'A pattern for the input topics, in place of topics.',
      pipelineKey: 'input',
      convert: (pattern) => ({ pattern }),
    },
    'value.converter': {
      doc: "Connect's JsonConverter or StringConverter, for values with no framing. Framed ones say their own format.",
      pipelineKey: 'format',
      convert: formatOfConverter,
    },
    [SCHEMAS_KEY]: {
      doc: "Whether JsonConverter's values have a schema beside their payload.",
      choices: ['false', 'true'],
      defaultValue: 'true',
    },
    columns: {
      doc: "For plain JSON: the members that the SQL uses, in Spark's DDL.",
      pipelineKey: 'columns',
    },
    'output.topic': {
      doc: 'The topic to write to.',
      pipelineKey: 'output',
      convert(topics, config) {
        const format = config[OUTPUT_FORMAT_KEY]?.trim();
        return format ? topics.split(',').map((topic) => ({ topic: topic.trim(), format })) : topics;
      },
    },
    [OUTPUT_FORMAT_KEY]: {
      doc: "Of the values in output.topic. By default the input's.",
      choices: FORMAT_NAMES,
    },
    sql: {
      doc: 'A Spark SQL SELECT, applied to each record.',
      pipelineKey: 'steps',
      convert: (sql) => [{ sql }],
    },
    'time.zone': { doc: "Spark's session time zone.", pipelineKey: 'timeZone', defaultValue: 'UTC' },
    intervals: {
      doc: 'The kind of interval that dates differ by.',
      pipelineKey: 'intervals',
      choices: ['ansi', 'calendar'],
      defaultValue: 'ansi',
    },
    'time.type': {
      doc: "Whether SQL has the TIME type, and Avro's times of day are of it.",
      pipelineKey: 'timeType',
      choices: ['false', 'true'],
      defaultValue: 'false',
    },
    delivery: {
      doc: 'Whether a crash may repeat records.',
      pipelineKey: 'delivery',
      choices: ['at-least-once', 'exactly-once'],
      defaultValue: 'at-least-once',
    },
    start: {
      doc: 'For a group with no offsets: earliest, latest or a timestamp.',
      pipelineKey: 'start',
      defaultValue: 'earliest',
    },
    compression: {
      doc: "Of the output. By default each batch has its input's.",
      pipelineKey: 'compression',
      choices: COMPRESSIONS,
    },
    'errors.tolerance': {
      doc: 'With none, a bad record fails the pipeline. With all, it is skipped or dead-lettered.',
      pipelineKey: 'onError',
      choices: ['none', 'all'],
      defaultValue: 'none',
      convert: (value, config) =>
        value.toLowerCase() !== 'all'
          ? 'fail'
          : config[DEAD_LETTER_KEY]?.trim()
            ? { deadLetter: config[DEAD_LETTER_KEY] }
            : 'skip',
    },
    [DEAD_LETTER_KEY]: { doc: 'The topic that takes bad records, under errors.tolerance=all.' },
    pipeline: { doc: 'The YAML of a pipeline file, without kafka, registry, functions, threads and http.' },
  } satisfies Record<string, ConfigKey>),
);

function formatOfConverter(converter: string, config: Config): FormatName | undefined {
  if (/(^|\.)String(Converter)?$/i.test(converter)) return 'text';
  if (!/(^|\.)Json(Converter)?$/i.test(converter)) return undefined;
  return config[SCHEMAS_KEY]?.trim().toLowerCase() === 'false' ? 'json' : 'connect-json';
}

/** Connect would act on these, so ignoring them would mislead. */
const UNSUPPORTED_KEYS =
  /^(transforms|predicates|functions|kafka|registry|config\.providers|bootstrap\.servers|(consumer|producer|admin)\.override)(\.|$)/;

/** The first release ignored keys like these, such as `key.converter.schemas.enable`, so stored configs have them. */
const LATER_KEYS = ['time.type', 'value.converter', SCHEMAS_KEY, 'columns', OUTPUT_FORMAT_KEY];

/** Other keys are kept and ignored, as Connect does, unless one looks like a typo. */
export function problemWithKey(
  key: string,
  value: string,
  registryUrls: readonly string[],
): string | undefined {
  if (CONFIG_KEYS.has(key) || value === '') return undefined;
  if (UNSUPPORTED_KEYS.test(key))
    return 'it is not supported; the steps are in sql or pipeline, and connections in the worker file';
  if (key.endsWith('schema.registry.url')) {
    const bare = (url: string): string =>
      url
        .trim()
        .replace(/\/\/[^/]*@/, '//')
        .replace(/\/+$/, '');
    return value.split(',').every((url) => registryUrls.map(bare).includes(bare(url)))
      ? undefined
      : "only the worker's own registry can be used";
  }
  const match = nearest(
    key,
    [...CONFIG_KEYS.keys()].filter((one) => !LATER_KEYS.includes(one)),
  );
  return match && key.length > 4 ? `there is no key ${quote(key)}.${didYouMean(match)}` : undefined;
}
