// Adds versions to an output subject so that its latest never goes back. docs/schemas.md gives the rules.
import { definitionOf } from '../../formats';
import type { Schema, SuccessorOptions } from '../../formats/format';
import { SchemaRefused, type Compatibility, type Subject } from '../../registry/store';
import type { SchemaCatalog } from '../schema-catalog';
import type { Placement } from './owned-schema';

/** How many of the input's newest versions are repeated in the output's subject, in their order. */
const MAX_REPEATED_VERSIONS = 16;

/** What the steps make of the input's versions. */
export interface Lineage {
  /** An output schema for each version that the steps fit, oldest first. The one being placed is among them. */
  readonly outputs: readonly Schema[];
  /** The names of all columns that those versions have, before the steps and after. */
  readonly columns: ReadonlySet<string>;
}

interface Version extends Placement {
  readonly number: number;
  readonly refusal?: Error;
}

/**
 * A registry cannot be locked. So all copies register the same schemas in the same order, and registering one
 * that is there already changes nothing. An instance places one schema.
 */
export class SubjectHistory {
  /** The subject's versions, oldest first. */
  private versions: Version[] = [];
  private compatibility?: Compatibility;
  private knownColumns?: ReadonlySet<string>;

  constructor(
    private readonly subject: Subject,
    private readonly catalog: SchemaCatalog,
  ) {}

  async read(): Promise<this> {
    this.versions = (await this.subject.versions()).flatMap((stored) =>
      this.catalog.usable([stored]).map((schema) => ({ ...stored, schema, number: stored.version })),
    );
    return this;
  }

  has(test: (schema: Schema) => boolean): boolean {
    return this.versions.some(({ schema }) => test(schema));
  }

  /** The newest version that is already what `derived` would be registered as. */
  matchOf(derived: Schema): Placement | undefined {
    return this.versions.findLast(
      ({ schema }) =>
        derived.isVersionOf(schema) && derived.successorOf(schema, this.options()).isSameAs(schema),
    );
  }

  async place(own: Schema, lineageOf: () => Promise<Lineage>): Promise<Placement> {
    const refusal = this.versions.at(-1)?.refusal;
    if (refusal) throw refusal;
    const match = this.matchOf(own);
    if (match) return match;
    if (!this.subject.evolves)
      return this.register(own).catch((error) => this.holderOf(own) ?? Promise.reject(error));

    const { outputs, columns } = await lineageOf();
    this.knownColumns = columns;
    const newest = outputs.at(-1)!;
    const tried = new Set<Schema>();
    // Other copies move the subject on meanwhile, so each step is chosen from what it holds by then.
    for (;;) {
      const found = this.matchOf(own);
      if (found) return found;
      const untried = async (upTo: Schema): Promise<Schema | undefined> =>
        (await this.pending(upTo, outputs)).find((derived) => !tried.has(derived));
      // A version for older records is made from the latest, so first the latest must have nothing left to gain.
      const next = (await untried(own)) ?? (this.holderOf(own) ? undefined : await untried(newest));
      if (!next) return this.holderOf(own) ?? this.placeOlder(own, newest);
      if (next === own) return this.advance(own, false);
      tried.add(next);
      await ignoreRefusal(this.advance(next, false));
    }
  }

  /** The schemas to register, in order, before `own` can be placed. */
  private async pending(own: Schema, outputs: readonly Schema[]): Promise<Schema[]> {
    const latest = this.latestFor(own);
    const reached = latest ? outputs.findLastIndex((derived) => this.matchOf(derived) === latest) : -1;
    // The steps have changed, so the subject may be at any version of the input. Only the newest is safe to add.
    if (latest && reached < 0) return outputs.slice(-1);
    const position = outputs.indexOf(own);
    if (position <= reached) return [];
    const start = Math.max(reached + 1, outputs.length - MAX_REPEATED_VERSIONS);
    const wanted = outputs.slice(start, position < start ? undefined : position + 1);
    if (wanted.length === 1) return wanted;
    return compatibleTail(wanted, (this.compatibility ??= await this.subject.compatibility()));
  }

  /** The latest cannot hold these records, as when they have a column that was since removed. */
  private async placeOlder(own: Schema, newest: Schema): Promise<Placement> {
    const placement = await this.advance(own, true);
    const current = this.matchOf(newest);
    if (current && current !== this.latestFor(own)) await ignoreRefusal(this.registerAgain(current.schema));
    return placement;
  }

  private async advance(derived: Schema, isOlder: boolean): Promise<Placement> {
    const latest = this.latestFor(derived);
    const seen = this.versions.at(-1)?.number ?? 0;
    const placement = await this.registerAfter(derived, latest?.schema, isOlder);

    // Another copy, with newer steps or a newer input, may have got in just before this one.
    const [overtaken, last] = this.versions.slice(-2);
    if (last && overtaken.number > seen && last.schema.isSameAs(placement.schema)) {
      const wanted = derived.successorOf(overtaken.schema, this.options(isOlder, true));
      const had = last.schema.columnNames();
      if ([...wanted.columnNames()].some((name) => !had.has(name)))
        await ignoreRefusal(this.registerAgain(wanted));
    }
    return placement;
  }

  /** Tries the form that is closest to the derived one first, and gives way only as far as the registry demands. */
  private async registerAfter(
    derived: Schema,
    latest: Schema | undefined,
    isOlder: boolean,
  ): Promise<Placement> {
    if (!latest) return this.register(derived);
    const exact = derived.successorOf(latest, this.options(isOlder));
    const withOptionalColumns = derived.successorOf(latest, this.options(isOlder, true));
    const earlier = this.versions.filter(({ schema }) => derived.isVersionOf(schema));
    const lenient = { isOlder: false, addsOptionalColumns: true, keepsColumn: (): boolean => false };
    const readingAllVersions = (): Schema =>
      earlier
        .reduce((sofar, { schema }) => sofar.successorOf(schema, lenient), derived)
        .successorOf(latest, this.options(isOlder, true));

    let refused: { schema: Schema; error: SchemaRefused } | undefined;
    for (const make of [(): Schema => exact, (): Schema => withOptionalColumns, readingAllVersions]) {
      const schema = make();
      try {
        if (!refused?.schema.isSameAs(schema)) return await this.register(schema);
      } catch (error) {
        if (!(error instanceof SchemaRefused)) throw error;
        refused = { schema, error };
      }
    }
    throw refused!.error;
  }

  private registerAgain(schema: Schema): Promise<Placement> {
    const isThere = this.has((version) => version.isSameAs(schema));
    return this.add(isThere ? schema.revised(this.versions.at(-1)!.number + 1) : schema);
  }

  private async register(schema: Schema): Promise<Placement> {
    return this.versions.findLast((version) => version.schema.isSameAs(schema)) ?? this.add(schema);
  }

  private async add(schema: Schema): Promise<Placement> {
    const framing = await this.subject.register(definitionOf(schema));
    await this.read();
    return { schema, framing };
  }

  private latestFor(derived: Schema): Version | undefined {
    return this.versions.findLast(({ schema }) => derived.isVersionOf(schema));
  }

  private holderOf(derived: Schema): Placement | undefined {
    return this.versions.findLast(({ schema }) => derived.isHeldBy(schema));
  }

  /** A column that neither the input nor the steps know of is another writer's, such as a copy with newer steps. */
  private options(isOlder = false, addsOptionalColumns = false): SuccessorOptions {
    return { isOlder, addsOptionalColumns, keepsColumn: (name) => this.knownColumns?.has(name) === false };
  }
}

export function mayFollow(
  schema: Schema,
  earlier: readonly Schema[],
  { backward, forward, transitive }: Compatibility,
): boolean {
  return (transitive ? earlier : earlier.slice(-1)).every(
    (before) => (!backward || schema.canRead(before)) && (!forward || before.canRead(schema)),
  );
}

/** The input's history may have breaks. A version from before one would only get the later ones refused. */
function compatibleTail(schemas: readonly Schema[], compatibility: Compatibility): Schema[] {
  const follows = (schema: Schema, earlier: readonly Schema[]): boolean =>
    earlier.length === 0 ||
    (mayFollow(schema, earlier, compatibility) &&
      (schema.canRead(earlier.at(-1)!) || earlier.at(-1)!.canRead(schema)));
  const start = schemas.findIndex((_, from) =>
    schemas.slice(from).every((schema, i) => follows(schema, schemas.slice(from, from + i))),
  );
  return schemas.slice(start);
}

async function ignoreRefusal<T>(attempt: Promise<T>): Promise<T | undefined> {
  try {
    return await attempt;
  } catch (error) {
    if (error instanceof SchemaRefused) return undefined;
    throw error;
  }
}
