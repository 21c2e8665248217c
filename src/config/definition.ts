// The pipeline file and the worker file. Validation, the JSON Schemas and the reference page all come from here.
import { z } from 'zod';
import { COMPRESSIONS } from '../base/codecs';
import { FORMAT_NAMES } from '../formats';
import { SUBJECT_STRATEGIES } from '../registry/subjects';
import { choice, flag, list, mapOr, milliseconds, secret, section, text, wholeNumber } from './values';
import { brokerAddress, httpHeaders, httpUrl, latestOrNumber, topic, zone } from './values';

const pem = (what: string): z.ZodOptional<z.ZodType<string>> =>
  text().optional().describe(`${what}: a PEM file, or the PEM text itself.`);

const tlsFiles = section({
  ca: pem("The certificates to trust, in place of Node's own"),
  cert: pem("This client's certificate, for mutual TLS"),
  key: pem('The private key of `cert`'),
  passphrase: secret.optional().describe('Unlocks `key`.'),
  serverName: text().optional().describe("The name to expect in the server's certificate, if not its host."),
  verify: flag.default(true).describe('False accepts any certificate, and so any eavesdropper.'),
  verifyHost: flag
    .default(true)
    .describe('False accepts a trusted certificate that was made out to another host.'),
});

const tokenSources = {
  token: secret.optional().describe('A bearer token.'),
  tokenFile: text().optional().describe('A file that holds the token. It is read at each use.'),
  tokenUrl: httpUrl
    .optional()
    .describe('An OAuth endpoint that gives tokens for `clientId` and `clientSecret`.'),
  clientId: text().optional().describe('For `tokenUrl`.'),
  clientSecret: secret.optional().describe('For `tokenUrl`.'),
  scope: text().optional().describe('For `tokenUrl`.'),
};

/** Marks a required key that the file may leave to `kafka.properties`. */
const OR_IN_PROPERTIES = { orInProperties: true };

const sasl = section({
  mechanism: choice(['plain', 'scram-sha-256', 'scram-sha-512', 'oauthbearer'])
    .meta(OR_IN_PROPERTIES)
    .describe('How to prove who this is.'),
  username: text().optional().describe('For PLAIN and SCRAM.'),
  password: secret.optional().describe('For PLAIN and SCRAM.'),
  ...tokenSources,
  tokenModule: text().optional().describe('A JavaScript file whose default export gives OAUTHBEARER tokens.'),
  extensions: z.record(z.string(), z.string()).optional().describe('Sent with an OAUTHBEARER token.'),
});

const kafka = section({
  properties: text()
    .optional()
    .describe("The path of a client.properties, in Java's or librdkafka's form. Keys that are set here win."),
  brokers: list(brokerAddress, /[,\s]/)
    .meta(OR_IN_PROPERTIES)
    .describe('Where to find the cluster: `host:port`, as a list or with commas.'),
  clientId: text().default('tidemill').describe("Shown in the brokers' logs, and used for quotas."),
  tls: mapOr(tlsFiles, flag).optional().describe('True, or the settings below, to connect over TLS.'),
  sasl: sasl.optional().describe('Logs in to the brokers.'),
  instanceId: text((id) =>
    /^[\w.-]{1,200}$/.test(id) ? undefined : 'may have only letters, digits, dots, hyphens and underscores',
  )
    .optional()
    .describe('Static membership: a name that is unique to this copy, and that it keeps over restarts.'),
  sessionTimeoutMs: milliseconds(1000)
    .default(10_000)
    .describe('How long a silent copy keeps its partitions.'),
  requestTimeoutMs: milliseconds(100)
    .default(30_000)
    .describe('How long to wait for a broker before asking again.'),
  transactionTimeoutMs: milliseconds(1000)
    .default(10_000)
    .describe("How long a dead copy's transaction holds readers back."),
  commitIntervalMs: milliseconds(0)
    .optional()
    .describe('Time between commits. By default 1000; under exactly-once 100, or 500 while it is behind.'),
  metadataRefreshMs: milliseconds(100)
    .optional()
    .describe(
      'Time between looks for changes to topics. By default 5000, and 30000 for new topics that match a pattern.',
    ),
  rack: text()
    .optional()
    .describe(
      "This copy's rack or zone. Brokers with a replica selector then serve it from a replica there.",
    ),
  maxRequestBytes: wholeNumber(2 ** 12, 2 ** 31 - 1)
    .default(100 * 2 ** 20)
    .describe('The largest produce request to send. A record that alone needs a larger one is a bad record.'),
}).describe('The Kafka cluster.');

const registry = section({
  url: list(httpUrl, ',')
    .optional()
    .describe("A registry with Confluent's API. Several addresses are tried in turn."),
  folder: text().optional().describe('A folder of `.avsc` files. Records use single-object encoding.'),
  schema: text()
    .optional()
    .describe('One `.avsc`, `.proto` or JSON Schema file. Records have no framing, in and out.'),
  username: text().optional().describe('For basic authentication.'),
  password: secret.optional().describe('For basic authentication.'),
  ...tokenSources,
  headers: httpHeaders
    .optional()
    .describe("Sent with each request, such as Confluent Cloud's `target-sr-cluster`."),
  tls: tlsFiles.optional().describe('For an https address.'),
  timeoutMs: milliseconds(10).default(10_000).describe('How long to wait for an answer before asking again.'),
  subjects: choice(SUBJECT_STRATEGIES)
    .default('topic')
    .describe("Names the output's subject `<topic>-value`, `<record>` or `<topic>-<record>`."),
  register: flag.default(true).describe('False only looks output schemas up, and stops if one is missing.'),
  framing: choice(['prefix', 'header'])
    .default('prefix')
    .describe("Where the output's schema id goes. Input may have either."),
  rules: choice(['refuse', 'ignore'])
    .default('refuse')
    .describe('`ignore` runs on schemas whose rules encrypt fields, which steps then see as ciphertext.'),
  apicurioIds: choice(['global', 'content'])
    .default('global')
    .describe("What the 8-byte id that Apicurio's serializers put before a value is."),
})
  .optional()
  .describe(
    'Where schemas live: one of `url`, `folder` and `schema`. Formats that have no framing need none.',
  );

const scalarAsText = (value: unknown): unknown =>
  typeof value === 'number' || typeof value === 'boolean' ? String(value) : value;

const sql = z.preprocess(scalarAsText, z.string().meta({ isSql: true }));

export const step = section({
  set: z
    .record(z.string(), sql)
    .optional()
    .describe('Adds or replaces columns: each name with its expression.'),
  where: sql.optional().describe('Keeps the records for which this is true.'),
  rename: z.record(z.string(), sql).optional().describe('Each old name with its new one.'),
  drop: list(sql).optional().describe('The columns to remove.'),
  sql: sql.optional().describe('A `SELECT`, with or without `FROM` and `WHERE`.'),
}).superRefine((value, context) => {
  const kinds = Object.keys(value);
  if (kinds.length === 0)
    context.addIssue({
      code: 'custom',
      message: 'needs one of set, where, rename, drop and sql, with a value',
    });
  if (kinds.length > 1)
    context.addIssue({
      code: 'custom',
      message: `has ${kinds.join(' and ')}; start each step with a dash of its own`,
    });
});

export const steps = z.array(step);

const outputSchema = section({
  name: text((name) =>
    /^[A-Za-z_]\w*(\.[A-Za-z_]\w*)*$/.test(name) &&
    !/(^|\.)(null|boolean|int|long|float|double|bytes|string)$/.test(name)
      ? undefined
      : 'must be a full name, such as com.example.Order',
  )
    .optional()
    .describe("The full name of the output's record type."),
  timestamps: choice(['micros', 'millis'])
    .optional()
    .describe('The unit of new timestamp and time columns. By default `micros`.'),
  version: latestOrNumber
    .optional()
    .describe("Writes to this version of the output's subject, and registers nothing."),
  file: text().optional().describe('Writes to the schema in this file, and registers nothing.'),
}).superRefine(({ name, timestamps, version, file }, context) => {
  if (version !== undefined && file !== undefined)
    context.addIssue({ code: 'custom', message: 'takes version or file, not both' });
  else if ((timestamps && (version || file)) || (name && file))
    context.addIssue({
      code: 'custom',
      message: `has ${timestamps ? 'timestamps' : 'name'}, which the schema that ${file ? 'file' : 'version'} names decides`,
    });
});

export const DEFAULT_STALL_MS = 60_000;

const http = section({
  port: wholeNumber(0, 65_535).default(8083).describe('0 takes any free port.'),
  host: text()
    .default('127.0.0.1')
    .describe('The address to listen on. Any but loopback needs `password`, or `insecure`.'),
  username: text().default('tidemill').describe('For basic authentication.'),
  password: secret.optional().describe('With one, all but the health checks ask for it.'),
  insecure: flag.default(false).describe('True lets anyone who can reach `host` in, without a password.'),
  allowedHosts: list(text(), ',')
    .optional()
    .describe('With no password, the names besides `localhost` under which a browser may reach it.'),
  stallMs: milliseconds(100)
    .default(DEFAULT_STALL_MS)
    .describe('How long records may wait with nothing committed, before the health checks fail.'),
});

const createTopics = section({
  partitions: wholeNumber(1, 1_000_000).optional().describe('By default, as many as the widest input has.'),
  replicas: wholeNumber(1, 32_767).optional().describe('By default, the most that an input has.'),
  config: z
    .record(z.string(), z.preprocess(scalarAsText, z.string()))
    .optional()
    .describe('Topic settings such as `retention.ms`, over those that are taken from the inputs.'),
});

const name = text((value) =>
  value.length > 200 || /\p{Cc}/u.test(value) ? 'must be one line of up to 200 characters' : undefined,
);
const threads = wholeNumber(1, 256)
  .optional()
  .describe('How many threads transform records. By default one a core, up to 8.');
const functions = list(text()).optional().describe('JavaScript files with functions of your own.');

export const PIPELINE = {
  name: name.describe("The pipeline's name, which is also its consumer group."),
  kafka,
  registry,
  input: mapOr(
    section({ pattern: text().describe('A regular expression that the whole name of a topic must match.') }),
    list(topic, ','),
  ).describe('A topic, a list of topics, or a pattern.'),
  format: choice(FORMAT_NAMES)
    .optional()
    .describe('Of input values that have no framing. A framed one says its own.'),
  columns: text()
    .optional()
    .describe(
      "For `format: json`: the members that steps use, in Spark's DDL. By default each is a VARIANT.",
    ),
  keyFormat: choice(FORMAT_NAMES)
    .optional()
    .describe('Of input keys. With it, `kafka_key()` is the decoded key.'),
  timeZone: zone.default('UTC').describe("Spark's session time zone. The host's zone is never used."),
  intervals: choice(['ansi', 'calendar'])
    .default('ansi')
    .describe('`calendar` is `spark.sql.legacy.interval.enabled`.'),
  timeType: flag
    .default(false)
    .describe("`spark.sql.timeType.enabled`: SQL has the TIME type, and Avro's times of day are of it."),
  functions,
  steps: steps.default([]).describe('Applied in order. Each sees the columns of the one before.'),
  output: list(
    mapOr(
      section({
        topic: topic.describe('Where to write.'),
        steps: steps.default([]).describe('Applied after the common steps, for this output alone.'),
        format: choice(FORMAT_NAMES).optional().describe("Of the output's values. By default the input's."),
        schema: outputSchema.optional().describe("The output's schema, where it is not simply derived."),
      }),
      topic,
    ),
    ',',
  ).describe('A topic, or a list of topics, each with steps of its own if need be.'),
  createTopics: mapOr(createTopics, flag)
    .default(true)
    .describe('How missing output and dead-letter topics are created. False makes a missing one a mistake.'),
  compression: choice(COMPRESSIONS)
    .optional()
    .describe("Of the output. By default each batch has its input's."),
  delivery: choice(['at-least-once', 'exactly-once'])
    .default('at-least-once')
    .describe('Whether a crash may repeat records.'),
  onError: mapOr(
    section({ deadLetter: topic.describe('The topic that takes bad records, unchanged.') }),
    choice(['fail', 'skip'], '{ deadLetter: a-topic }'),
  )
    .default('fail')
    .describe('What becomes of a record that cannot be read, computed or written.'),
  onDataLoss: choice(['fail', 'skip'])
    .default('fail')
    .describe('What to do when an input has lost records: deleted unread, cut from its log, or made anew.'),
  start: text()
    .default('earliest')
    .describe('For a group with no offsets: `earliest`, `latest`, a timestamp, or milliseconds since 1970.'),
  threads,
  http: http.optional().describe('Serves health checks, metrics and the console. Off unless given.'),
};

export const WORKER = {
  name: topic.describe('Workers with the same name share their pipelines.'),
  kafka,
  registry,
  functions,
  configTopic: topic.optional().describe('Where the pipelines are kept. By default `<name>-configs`.'),
  statusTopic: topic
    .optional()
    .describe('Where the workers report to one another. By default `<name>-status`.'),
  threads,
  http: http.prefault({}).describe('Serves the REST API, health checks, metrics and the console.'),
};

export type Values<Shape extends z.ZodRawShape> = { [Key in keyof Shape]: z.output<Shape[Key]> };
export type PipelineValues = Values<typeof PIPELINE>;
export type WorkerValues = Values<typeof WORKER>;
export type KafkaValues = PipelineValues['kafka'];
export type RegistryValues = NonNullable<PipelineValues['registry']>;
export type HttpValues = WorkerValues['http'];
export type TlsValues = z.output<typeof tlsFiles>;
export type TokenValues = Partial<Values<typeof tokenSources>> & { tokenModule?: string };
