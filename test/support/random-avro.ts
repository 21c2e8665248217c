import { times, type Random } from './random';

const TEXTS = ['', 'a', 'é😀', 'x'.repeat(64), 'y'.repeat(300)];

export interface Sample {
  schema: unknown;
  /** In avsc's form, with unions wrapped. */
  make(): unknown;
}

/** A record of a random schema, with a maker of its values. Named types are used again, and may hold themselves. */
export function randomRecord(
  random: Random,
  withUnions = true,
): Sample & { schema: { fields: { name: string }[] } } {
  const named: (Sample & { label: string })[] = [];
  const exact = (value: bigint) => (Number.isSafeInteger(Number(value)) ? Number(value) : value);
  const primitives: Record<string, () => unknown> = {
    null: () => null,
    boolean: () => random.chance(),
    int: () => Number(random.bigint(32)),
    long: () => exact(random.bigint(64)),
    float: () => Math.fround(random.next() * 1e6 - 5e5),
    double: () => random.pick([random.next() * 1e300, -0, NaN, -Infinity, 5e-324]),
    bytes: () => random.bytes(random.pick([0, 3, 70])),
    string: () => random.pick(TEXTS),
  };
  let names = 0;

  function define(type: string, rest: object, make: () => unknown, name = `n.T${names++}`) {
    named.push({ label: name, schema: name, make });
    return { label: name, schema: { type, name, ...rest }, make };
  }

  function record(depth: number, count: number) {
    const name = `n.T${names++}`;
    const fields = times(count, (i) => ({ name: `f${i}`, ...any(depth + 1) }));
    const make = () => Object.fromEntries(fields.map((field) => [field.name, field.make()]));
    if (withUnions && depth > 0 && random.chance(0.2))
      fields.push({
        name: 'again',
        label: '',
        schema: ['null', name],
        make: () => (random.chance(0.3) ? { [name]: make() } : null),
      });
    return define(
      'record',
      { fields: fields.map((field) => ({ name: field.name, type: field.schema })) },
      make,
      name,
    );
  }

  function union(depth: number) {
    const branches = [];
    for (const wanted of random.shuffled(
      random.pick([
        ['null', ''],
        ['null', '', ''],
        ['', '', ''],
      ]),
    )) {
      const known = named.length;
      const branch = wanted ? { label: 'null', schema: 'null', make: () => null } : any(depth + 1, false);
      if (branches.some(({ label }) => label === branch.label)) named.length = known;
      else branches.push(branch);
    }
    const make = (branch = random.pick(branches)) =>
      branch.label === 'null' ? null : { [branch.label]: branch.make() };
    return { label: 'union', schema: branches.map(({ schema }) => schema), make: () => make() };
  }

  function any(depth: number, mayBeUnion = withUnions): Sample & { label: string } {
    const kind =
      depth < 4 && random.chance()
        ? random.pick(['record', 'array', 'map', 'enum', 'fixed', 'named', 'union', 'union'])
        : '';
    if (kind === 'record') return record(depth, random.int(0, 4));
    if (kind === 'union' && mayBeUnion) return union(depth);
    if (kind === 'named' && named.length > 0) return random.pick(named);
    if (kind === 'enum')
      return define('enum', { symbols: ['A', 'B', 'C'] }, () => random.pick(['A', 'B', 'C']));
    if (kind === 'fixed') return define('fixed', { size: 5 }, () => random.bytes(5));
    if (kind === 'array' || kind === 'map') {
      const item = any(depth + 1);
      const items = () => times(random.int(0, 3), item.make);
      return kind === 'array'
        ? { label: kind, schema: { type: kind, items: item.schema }, make: items }
        : {
            label: kind,
            schema: { type: kind, values: item.schema },
            make: () => Object.fromEntries(items().map((value, i) => [`k${i}`, value])),
          };
    }
    const label = random.pick(Object.keys(primitives));
    return { label, schema: label, make: primitives[label] };
  }

  return record(0, random.int(1, 8)) as ReturnType<typeof randomRecord>;
}
