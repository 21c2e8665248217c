// A value that comes from ${NAME} must be in no error, warning or generated code.
import { join } from 'node:path';
import { inspect } from 'node:util';
import { start, TidemillError } from '../../../src';
import { ByteReader } from '../../../src/base/byte-reader';
import { compileOutputs, settingsOf } from '../../../src/compiler/logic';
import { MemorySink } from '../../../src/compiler/memory-sink';
import { loadLogic } from '../../../src/config/load';
import { withErrorLocations } from '../../../src/config/source';
import { YamlSource } from '../../../src/config/yaml-source';
import { DEFAULT_FORMAT } from '../../../src/formats';
import { allFamilies } from '../../../src/sql/functions/families';
import { writtenQuery } from '../../../src/sql/steps';
import { cleanUp } from '../../rig/processes';
import { avroType, record } from '../../support/avro';
import { folderWith, tidemill } from '../../support/cli';
import { times } from '../../support/random';

afterAll(cleanUp);

const ROW = record('Row', { w: 'string', n: 'int' });
const SCHEMA = DEFAULT_FORMAT.parse(ROW);
const BODY = avroType(ROW).toBuffer({ w: 'text', n: 2 ** 31 - 1 });
const CONTEXT = {
  now: 0,
  topic: 't',
  partition: 0,
  offset: 0,
  timestamp: 0,
  key: () => null,
  headers: () => [],
};
const GOOD_KEY = 'Zq7xKv9wPm3jRt5y';
const KEYS = [
  GOOD_KEY,
  'zqxkvwpmjrty',
  '739184652',
  '73918465.25',
  "Zqxk' vwpm, 'jrty",
  'Zqxkv\\wpmjr\\',
  'Zqxkv"wp`mjrty\nqzvxw',
  'Zqx+kvw/pmj-rty==',
  'Zq7xKv9wPm3j'.repeat(12),
];

/** All that the user gets to see when the steps are checked, and then meet a record. */
async function shownFor(steps: object[] | string, KEY: string) {
  const text = typeof steps === 'string' ? steps : JSON.stringify({ steps });
  const shown: string[] = [];
  try {
    const source = new YamlSource(text, 'p.yaml', { environment: { KEY } });
    const logic = loadLogic(source);
    const settings = await settingsOf(logic);
    // Threads get the steps as JSON.
    const outputs = JSON.parse(JSON.stringify(logic.outputs));
    const [transform] = withErrorLocations(source, () => compileOutputs(outputs, SCHEMA, settings));
    shown.push(transform.source(), transform.outputSchema.text(), ...transform.warnings);
    new MemorySink().resultsOf(transform.build(), new ByteReader(BODY), CONTEXT);
    return { all: shown.join('\n') };
  } catch (error) {
    if (!(error instanceof TidemillError)) throw error;
    return { message: error.message, all: [...shown, inspect(error, { depth: 9 })].join('\n') };
  }
}

/** The pieces of five characters that `text` has of the key, in any letter case and in common encodings. */
function leaksIn(text: string, key: string) {
  const forms = [key, Buffer.from(key).toString('hex'), Buffer.from(key).toString('base64')];
  const pieces = forms.flatMap((form) => times(form.length - 4, (i) => form.slice(i, i + 5).toLowerCase()));
  const lowered = text.toLowerCase();
  return pieces.filter((piece) => lowered.includes(piece));
}

const set = (sql: string) => [{ set: { v: sql } }];

test.each<[object[] | string]>(
  [
    ...[
      "aes_encrypt(w, '${KEY}')",
      "aes_encrypt(w, '${KEY}',)",
      "aes_encrypt(w '${KEY}')",
      "aes_encrypt(w, 'a' 1 '${KEY}')",
      "aes_encrypt(w, '${KEY}",
      'aes_encrypt(w, ${KEY})',
      "aes_encrypt(missing, '${KEY}')",
      "aes_encrypt(n, '${KEY}')",
      "aes_encrypt(w, 'sixteen byte key', '${KEY}')",
      "aes_decrypt(w, rpad('${KEY}', 16))",
      "aes_encrypt(w, unhex('${KEY}'))",
      "aes_encrypt(w, X'${KEY}')",
      "aes_encrypt(w, to_binary('${KEY}', 'base64'))",
      "hmac(to_binary(w || '${KEY}'), w)",
      "hmac('${KEY}', w, upper('${KEY}'))",
      "CAST(base64(substr('${KEY}', 4)) AS INT)",
      "CAST(hex('${KEY}') || w AS DATE)",
      "if(n > 0, CAST('${KEY}' AS TINYINT), 0)",
      "CAST('it''s ' || w || '${KEY}' AS INT)",
      'n + ${KEY}',
      'hash(n, ${KEY})',
      "hash(n, CAST('${KEY}' AS DOUBLE))",
      "map('${KEY}' || w, 1, '${KEY}' || w, 2)",
      "raise_error('${KEY}')",
      "transform(array('${KEY}'), x -> CAST(x || w AS INT))",
      '${KEY}(w)',
      'CAST(w AS ${KEY})',
      "INTERVAL '${KEY}'",
    ].map(set),
    [{ where: "n > 0 AND CAST(w || upper('${KEY}') AS INT) > 0" }],
    [{ set: { k: "lower('${KEY}')" } }, { set: { v: 'CAST(k AS DATE)' } }, { drop: ['k'] }],
    [{ set: { k: "'${KEY}'" } }, { rename: { k: 'j' } }, { sql: 'SELECT date_format(now(), j) AS v' }],
    [{ sql: "SELECT '${KEY}' AS k, w" }, { sql: 'SELECT CAST(concat(*) AS INT) AS v' }],
    [{ sql: "SELECT array(struct('${KEY}' AS k))[0] AS s" }, { sql: 'SELECT s.*' }, ...set('date(k)')],
    [{ sql: "SELECT struct(date('${KEY}') AS k) AS s" }, { sql: 'SELECT s.k' }],
    [{ sql: "WITH a AS (SELECT w, '${KEY}' AS k FROM t) SELECT int(k || w) AS v FROM a" }],
    [{ drop: ['${KEY}'] }],
    "steps:\n  - set:\n      v: '${KEY}'",
    'steps:\n  - { where: hmac(w, ${KEY}) }',
    'steps:\n  - set: { v: hmac(w, ${KEY}) }',
    "steps: []\noutput:\n  - topic: t\n    steps:\n      - where: int('${KEY}' || w) > 0",
  ].map((steps) => [steps]),
)('%j', async (steps) => {
  for (const key of KEYS) {
    const { all } = await shownFor(steps, key);
    expect([all, leaksIn(all, key)]).toEqual([all, []]);
  }
});

test('no function shows an argument that is secret', async () => {
  const key = 'Zq7xK(v9wP%m3j';
  const calls = allFamilies()
    .flatMap(({ functions }) => functions)
    .filter(({ name }) => /^\w+$/.test(name))
    .flatMap(({ name, takes }) => {
      const count = Object.keys(takes).length;
      return times(count, (at) => `${name}(${times(count, (i) => (i === at ? "'${KEY}'" : 'w'))})`);
    });
  const leaks = [];
  for (const call of calls) {
    const { all } = await shownFor(set(call), key);
    if (leaksIn(all, key).length > 0) leaks.push(all);
  }
  expect(leaks).toEqual([]);
});

test('the search would find a key that stands in the file', async () => {
  expect(leaksIn((await shownFor(set(`int(hex('${GOOD_KEY}') || w)`), '')).all, GOOD_KEY)).not.toEqual([]);
});

test.each([
  [
    "concat('${KEY}', '${NONE:-x}', '$${', wx)",
    'p.yaml:3:48: there is no column wx. Did you mean w? [UNRESOLVED_COLUMN]\n' +
      "  concat('${KEY}', '${NONE:-x}', '$${', wx)\n" +
      '                                        ^^',
  ],
  [
    "1 + int('${KEY}')",
    "p.yaml:3:14: '${KEY}' cannot be read as int; try_cast gives null instead [CAST_INVALID_INPUT]\n" +
      "  1 + int('${KEY}')\n" +
      '      ^^^^^^^^^^^^^',
  ],
  ["aes_encrypt(w, '${KEY}a')", "column 'v': an AES key has 16, 24 or 32 bytes, not 17"],
  [
    "int(w || '${KEY}')",
    "column 'v': '…' cannot be read as int; try_cast gives null instead (values that may come from ${KEY} are hidden)",
  ],
  ["int(w || '${NONE:-x}')", "column 'v': 'textx' cannot be read as int; try_cast gives null instead"],
])('the message for %s', async (sql, message) => {
  expect((await shownFor(`steps:\n  - set:\n      v: ${sql}`, GOOD_KEY)).message).toBe(message);
});

test('a column that has nothing to do with a secret keeps its values in errors', async () => {
  const { message } = await shownFor([{ set: { a: "hmac('${KEY}', w)", b: 'int(w)' } }], GOOD_KEY);
  expect(message).toContain("column 'b': 'text'");
});

test("the console's query has the variable", () => {
  const sql = "SELECT hmac('${KEY}', w) AS v";
  const source = new YamlSource(JSON.stringify({ steps: [{ sql }] }), '', { environment: { KEY: GOOD_KEY } });
  expect(writtenQuery(loadLogic(source).outputs[0].steps[0])).toBe(sql);
});

test('check, test and apply use the key, and do not show it', async () => {
  const cwd = folderWith({
    'p.yaml': {
      steps: [{ set: { a: "hex(aes_encrypt(w, '${KEY}', 'ECB'))", b: "if(n > 0, int(w || '${KEY}'), 0)" } }],
    },
    'row.avsc': ROW,
    'in.jsonl': '{"w":"a","n":1}\n',
    'p.test.yaml': { schema: 'row.avsc', cases: [{ input: { w: 'a', n: 1 }, output: { b: 1 } }] },
  });
  const options = { cwd, env: { KEY: GOOD_KEY } };
  const results = await Promise.all([
    tidemill(['check', 'p.yaml', '--schema', 'row.avsc', '--explain'], options),
    tidemill(['test', 'p.yaml'], options),
    tidemill(['apply', 'p.yaml', 'in.jsonl', '--schema', 'row.avsc'], options),
  ]);
  const [checked, tested, applied] = results.map(({ stdout, stderr }) => stdout + stderr);
  expect(checked).toContain('aesEncrypt');
  expect(tested).toContain('${KEY}');
  expect(applied).toContain('${KEY}');
  expect(leaksIn(checked + tested + applied, GOOD_KEY)).toEqual([]);
});

test("the library's start throws an error without the key", () => {
  const path = join(folderWith({ 'p.yaml': { steps: set("hmac('${TIDEMILL_TEST_KEY}' w)") } }), 'p.yaml');
  process.env.TIDEMILL_TEST_KEY = GOOD_KEY;
  expect(() => start(path)).toThrow("hmac('${TIDEMILL_TEST_KEY}' w)");
  expect(() => start(path)).not.toThrow(GOOD_KEY);
  delete process.env.TIDEMILL_TEST_KEY;
});
