// Copies that register at once, with their requests interleaved in more orders than a real registry would show.
import { ByteReader } from '../../../src/base/byte-reader';
import { Lifetime } from '../../../src/base/lifetime';
import { SILENT } from '../../../src/base/log';
import { TopicCompiler } from '../../../src/compiler/compile-for-topic';
import { compileOutputs } from '../../../src/compiler/logic';
import { MemorySink } from '../../../src/compiler/memory-sink';
import { Publisher } from '../../../src/compiler/publishing/publisher';
import { SchemaCatalog } from '../../../src/compiler/schema-catalog';
import { SchemaRefused, type SchemaStore, type Subject } from '../../../src/registry/store';
import { contextAt } from '../../../src/sql/context';
import { UTC } from '../../../src/sql/runtime/zone';
import { locateSteps, type Step } from '../../../src/sql/steps';
import { LEVELS, mayFollow, typeOf } from '../../support/histories/history';
import { outline, SchemaDrawer, type RecordType } from '../../support/histories/schemas';
import { drawSteps, type DrawnStep } from '../../support/histories/steps';
import { capacityOf, Comparer, drawValue, meaningOf, type Row } from '../../support/histories/values';
import { Random, times } from '../../support/random';

const SEEDS = Number(process.env.RACE_SEEDS ?? 12);
const SETTINGS = { zone: UTC, intervals: 'ansi' } as const;
const definitionOf = (schema: unknown) => ({ format: 'AVRO', text: JSON.stringify(schema), references: [] });

/** avsc decides what is compatible. Each request takes effect, and is answered, after a random number of turns. */
function simulatedStore(
  random: Random,
  level: string,
  inputs: () => unknown[],
  outputs: RecordType[],
): SchemaStore {
  const wait = async () => {
    for (let turns = random.int(0, 60); turns > 0; turns--) await null;
  };
  const request = async <T>(answer: () => T) => {
    await wait();
    return Promise.resolve(answer()).finally(wait);
  };
  const indexOf = (text: string) => outputs.findIndex((schema) => JSON.stringify(schema) === text);
  const framing = { prefix: [] };
  const subject: Partial<Subject> = {
    name: 'out-value',
    evolves: true,
    versions: () =>
      request(() => outputs.map((schema, i) => ({ ...definitionOf(schema), version: i + 1, framing }))),
    compatibility: async () => ({
      backward: true,
      forward: level.startsWith('FULL'),
      transitive: level.endsWith('TRANSITIVE'),
    }),
    version: () => request(() => ({ ...definitionOf(outputs.at(-1)), version: outputs.length, framing })),
    find: ({ text }) => request(() => (indexOf(text) < 0 ? undefined : framing)),
    register: ({ text }) =>
      request(() => {
        if (indexOf(text) >= 0) return framing;
        if (!mayFollow(outputs, JSON.parse(text), level))
          throw new SchemaRefused('INCOMPATIBLE_SCHEMA', `refused: ${outline(JSON.parse(text))}`);
        outputs.push(JSON.parse(text));
        return framing;
      }),
  };
  const histories = () => [inputs().map(definitionOf).reverse()];
  return { framing: 'confluent', histories, subjectFor: () => subject } as unknown as SchemaStore;
}

function drawVersions(random: Random, level: string) {
  const drawer = new SchemaDrawer(random);
  const versions = [drawer.first()];
  for (const length = random.int(3, 8); versions.length < length;) {
    const { schema } = drawer.changed(versions.at(-1)!);
    const isNew = versions.every((other) => JSON.stringify(other) !== JSON.stringify(schema));
    if (isNew && mayFollow(versions, schema, level)) versions.push(schema);
  }
  return versions;
}

async function trial(random: Random, level: string, story: string[], outputs: RecordType[]) {
  const versions = drawVersions(random, level);
  let known = random.int(1, versions.length);
  const unused = drawSteps(random, versions, known, level);
  const catalog = new SchemaCatalog(simulatedStore(random, level, () => versions.slice(0, known), outputs));
  const comparer = new Comparer(versions);
  story.push(...versions.map((schema, i) => `input v${i + 1}: ${outline(schema)}`));

  async function meet(index: number, steps: DrawnStep[]) {
    const output = {
      topic: 'out',
      steps: locateSteps(
        steps.map(({ written }) => written as Step),
        [],
      ),
    };
    const compiler = new TopicCompiler([output], SETTINGS, catalog);
    const compiled = await compiler.compile('in', catalog.usable([definitionOf(versions[index])])[0]);
    const lifetime = Object.assign(new Lifetime(SILENT), { sleep: async () => {} });
    const { schema } = (await new Publisher(compiler, lifetime, () => {}).publish(compiled, 0))!;
    const options = { versions: compiled.transforms[0].usedVersions, targets: [schema] };
    const [transform] = compileOutputs([output], compiled.schema, SETTINGS, options);

    const from = typeOf(versions[index]);
    const to = typeOf(JSON.parse(schema.text()));
    const value = { ...(drawValue(random, from, true) as Row), id: 1, day: 2, text: 'r' };
    const [result] = new MemorySink().resultsOf(
      transform.build(),
      new ByteReader(from.toBuffer(value)),
      contextAt(0),
    );
    const expected = steps.reduce((row, step) => step.row(row), meaningOf(from, value) as Row);
    expect(comparer.differences(expected, meaningOf(to, to.fromBuffer(result.value)))).toEqual([]);
  }

  for (let steps: DrawnStep[] = [], round = 0; round < 5; round++) {
    const checked = Math.max(1, outputs.length);
    steps = [...steps, ...unused.splice(0, random.int(0, 1))];
    const met = times(3, () => random.int(0, known - 1));
    story.push(
      `at v${outputs.length}, with ${known} known: ${JSON.stringify(steps.map(({ written }) => written))} meets ${met.map((i) => i + 1)}`,
    );
    await Promise.all(met.map((index) => meet(index, steps)));

    const needed = steps.reduce(
      (entries, step) => step.capacity(entries),
      capacityOf(typeOf(versions[known - 1])),
    );
    for (let i = checked; i < outputs.length; i++) {
      const [before, after] = [outputs[i - 1], outputs[i]].map((schema) => capacityOf(typeOf(schema)));
      const lost = needed.filter((entry) => before.includes(entry) && !after.includes(entry));
      expect({ version: i + 1, lost }).toEqual({ version: i + 1, lost: [] });
    }
    known = random.int(known, versions.length);
  }
}

test.each(times(SEEDS, (seed) => [seed, LEVELS[seed % LEVELS.length]] as const))(
  'seed %i, under %s: no copy is refused, no value changes, and the latest never goes back',
  async (seed, level) => {
    const story: string[] = [];
    const outputs: RecordType[] = [];
    await trial(new Random(seed), level, story, outputs).catch((error) => {
      const written = outputs.map((schema, i) => `output v${i + 1}: ${outline(schema)}`);
      throw new Error([error.message, ...story, ...written].join('\n'), { cause: error });
    });
  },
);
