import { join } from 'node:path';
import { loadLogic, loadPipeline } from '../../../src/config/load';
import { readYamlFile } from '../../../src/config/yaml-source';
import { cleanUp } from '../../rig/processes';
import { folderWith } from '../../support/cli';

afterAll(cleanUp);

const CLEAN = `name: orders-enriched
kafka:
  brokers: [one:9092, two:9092]
registry: { url: http://localhost:8081 }
input: orders
timeZone: America/New_York
steps:
  - set:
      due: date_add(order_date, 30)
  - drop: [note]
output: enriched
delivery: exactly-once
threads: 2
`;

function sourceOf(content: string | Buffer, environment = {}) {
  return readYamlFile(join(folderWith({ 'p.yaml': content }), 'p.yaml'), { environment });
}

function load(content: string | Buffer, environment = {}) {
  const { source, ...pipeline } = loadPipeline(sourceOf(content, environment));
  return pipeline;
}

function mistakesIn(content: string | Buffer) {
  try {
    load(content);
  } catch (error) {
    return error.message.replace(/^\S*p\.yaml:/gm, '');
  }
  return 'none';
}

test('what is left out has its default', () => {
  expect(load(CLEAN.replace(/^(timeZone|delivery).*\n/gm, ''))).toMatchObject({
    timeZone: 'UTC',
    intervals: 'ansi',
    delivery: 'at-least-once',
    onError: 'fail',
    start: 'earliest',
    http: undefined,
  });
});

test.each<[string, string | Buffer]>([
  ['a byte-order mark', `\ufeff${CLEAN}`],
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
  ['big-endian UTF-16 with no mark', Buffer.from(CLEAN, 'utf16le').swap16()],
  ['brokers in one string', CLEAN.replace('[one:9092, two:9092]', 'one:9092, two:9092,')],
  ['a number from a variable', CLEAN.replace('threads: 2', 'threads: ${THREADS}')],
  [
    'variables within brackets',
    CLEAN.replace('[one:9092, two:9092]', '[${BROKERS}]').replace('8081', '${PORT:-8081}'),
  ],
  ['an empty variable with a default', CLEAN.replace('orders\n', '${EMPTY:-orders}\n')],
  ['an unset variable in a comment', `# \${NOT_SET}\n${CLEAN}`],
  [
    'other letter cases',
    CLEAN.replace('America/New_York', 'america/new_york').replace('exactly-once', 'EXACTLY_ONCE'),
  ],
  ['one column where a list goes', CLEAN.replace('[note]', 'note')],
  ['keys with nothing after them', `${CLEAN}http:\nonError:\n`],
  ['an anchor', `x-in: &in orders\n${CLEAN.replace('input: orders', 'input: *in')}`],
])('%s gives the same pipeline', (_, content) => {
  expect(load(content, { THREADS: ' 2', BROKERS: 'one:9092,two:9092', EMPTY: '' })).toEqual(load(CLEAN));
});

test("a variable's value is never read as YAML, and SQL is never read as YAML's values", () => {
  const secret = 'a: [b # "c" ${D}';
  const text = CLEAN.replace('registry: {', 'registry: { username: 007, password: ${SECRET},').replace(
    'due: date_add(order_date, 30)',
    () => "a: null\n      b: 1.50\n      c: concat('$${X}')",
  );
  const { registry, steps } = load(text, { SECRET: secret });
  expect(registry).toMatchObject({ username: '007', password: secret });
  expect(steps[0]).toEqual({ set: { a: 'null', b: '1.50', c: "concat('${X}')" } });
});

test.each([
  ['timeZone', 'timezone', "6:1: there is no key 'timezone'. Did you mean timeZone?"],
  ['output', 'ouput', "11:1: there is no key 'ouput'. Did you mean output?"],
  ['  brokers', '  ssl: true\n  brokers', "3:3: there is no key 'ssl' in kafka. Did you mean tls?"],
  ['- drop', '- filter', "10:5: there is no key 'filter' in steps[1]. Did you mean where?"],
  ['  - drop', '    drop', '8:5: steps[0] has set and drop; start each step with a dash of its own'],
  ['  brokers', '\tbrokers', '3:1: a tab cannot indent YAML; use spaces'],
  [
    '  brokers',
    '\u00a0\u00a0brokers',
    '3:1: a no-break or other unusual space cannot indent YAML; use plain spaces',
  ],
  ['input: orders', 'input: “orders”', '5:8: input[0] has curly quotes; use straight ones'],
  [
    'input: orders',
    'input: ${TOPIC}',
    '5:8: the variable TOPIC is not set; set it, give a default as in ${TOPIC:-value}, or write $${TOPIC} to keep it as text.',
  ],
  [
    'input: orders',
    'input: ${TOPIC:orders}',
    "5:8: '${TOPIC:orders}' is not ${NAME} or ${NAME:-default}; to keep it as text, start it with $${",
  ],
  [
    'input: orders',
    'input: { pattern: "en.*" }',
    '11:9: the topic enriched is also an input, so the pipeline would feed itself',
  ],
  ['input: orders\n', '', '1:1: input is missing'],
  ['threads: 2', 'threads: 2.5', '13:10: threads must be a whole number from 1 to 256'],
  ['threads: 2', 'name: again', '13:1: this key is given twice'],
  [
    'threads: 2',
    'onError: { deadLetter: orders }',
    '13:24: the topic orders is also an input, so the pipeline would feed itself',
  ],
  [
    'threads: 2',
    'onError: deadLetter',
    '13:10: onError must be one of fail, skip, or { deadLetter: a-topic }.',
  ],
  [
    'threads: 2',
    'http: { host: 0.0.0.0 }',
    '13:9: http.host is open to other machines, so set http.password, or http.insecure: true',
  ],
  [
    'exactly-once',
    'exactly-one',
    '12:11: delivery must be one of at-least-once, exactly-once. Did you mean exactly-once?',
  ],
  [
    'America/New_York',
    'New York',
    "6:11: timeZone is 'New York', which is not a time zone such as Europe/Paris or +01:00. Did you mean America/New_York?",
  ],
  [
    'http://localhost',
    'user:secret@localhost',
    '4:18: registry.url[0] must be an address that starts with http:// or https://',
  ],
  ['url:', 'folder: schemas, url:', '4:1: registry needs exactly one of url, folder and schema'],
  [
    '\n      due: date_add(order_date, 30)',
    ' { due: date_add(order_date, 30) }',
    '8:38: within { }, YAML ends a value at a comma; put the whole expression in double quotes',
  ],
])('%j as %j is refused at its place', (right, wrong, message) => {
  expect(mistakesIn(CLEAN.replace(right, () => wrong))).toBe(message);
});

test('a file in another encoding is refused at its line', () => {
  expect(mistakesIn(Buffer.from(CLEAN.replace('note', 'café'), 'latin1'))).toBe(
    '10: this is not UTF-8 or UTF-16; save it as UTF-8',
  );
});

test('every mistake is reported at once, those in SQL too', () => {
  const text = CLEAN.replace('threads: 2', 'threads: many')
    .replace('- drop', '- dorp')
    .replace('30)', '30))');
  expect(mistakesIn(text).match(/^\d+:\d+/gm)).toEqual(['10:5', '13:10', '9:36']);
});

test('the steps alone need none of the connection settings or their variables', () => {
  expect(loadLogic(sourceOf(CLEAN.replace('one:9092', '${UNSET}'))).outputs[0].steps).toHaveLength(2);
});
