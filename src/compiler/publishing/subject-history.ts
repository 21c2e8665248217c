// Adds versions to an output subject so that its latest never goes back. docs/schemas.md gives the rules.
import { definitionOf } from '../../formats';
import type { Schema, SuccessorOptions } from '../../formats/format';
import { SchemaRefused, type Compatibility, type Subject } from '../../registry/store';
import type { SchemaCatalog } from '../schema-catalog';
import { compatibleTail, whyIncompatible } from './compatibility';
import type { Placement } from './owned-schema';

/** How many of the input's newest versions are repeated in the output's subject, in their order. */
const MAX_REPEATED_VERSIONS = 16;

/** What the steps make of the input's versions. */
export interface Lineage {
  /** An output schema for each version that the steps fit, oldest first. The one being placed is among them. */
  readonly outputs: readonly Schema[];
  /** The names of all columns that those versions have, before the steps and after. */
  readonly columns: ReadonlySet<string>;
  /** The names of the columns that the pipeline's other inputs give this output. */
  readonly siblingColumns: ReadonlySet<string>;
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
  private lineage?: Lineage;

  constructor(
    private readonly subject: Subject,
    private readonly catalog: SchemaCatalog,
    private readonly warn: (warning: string) => void,
    /** Which message of each version is meant, where they are Protobuf files. */
    private readonly recordName?: string,
  ) {}

  async read(): Promise<this> {
    this.versions = (await this.subject.versions()).flatMap((stored) =>
      this.catalog
        .usable([stored], this.recordName)
        .map((schema) => ({ ...stored, schema, number: stored.version })),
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
    if (match) return this.restoreColumns(own, lineageOf).then(() => match);
    if (!this.subject.evolves) return this.placeInFixedSubject(own);

    const { outputs } = (this.lineage = await lineageOf());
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

  /**
   * After a deploy is rolled back, its schema is found among the earlier versions. If the latest lacks some of its
   * columns, a version with those of both is added, so that readers of the latest see them.
   */
  async restoreColumns(own: Schema, lineageOf: () => Promise<Lineage>): Promise<void> {
    const latest = this.latestFor(own)?.schema;
    if (!latest || !this.subject.evolves) return;
    const both = own.successorOf(latest, this.options(true, true));
    if (!hasMoreColumns(both, latest) || (await lineageOf()).outputs.at(-1) !== own) return;
    await ignoreRefusal(this.registerAgain(both));
  }

  /** In a folder, or with `register: false`. The error of the latter shows the schema that is to be registered. */
  private async placeInFixedSubject(own: Schema): Promise<Placement> {
    const latest = this.latestFor(own)?.schema;
    const wanted = latest ? own.successorOf(latest, this.options(true, true)) : own;
    return (await ignoreRefusal(this.register(own))) ?? this.holderOf(own) ?? this.register(wanted);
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
      if (hasMoreColumns(wanted, last.schema)) await ignoreRefusal(this.registerAgain(wanted));
    }
    return placement;
  }

  /** Tries the form that is closest to the derived one first, and gives way only as far as the registry demands. */
  private async registerAfter(
    derived: Schema,
    latest: Schema | undefined,
    isOlder: boolean,
  ): Promise<Placement> {
    if (!latest)
      return this.register(derived).catch(async (error) =>
        Promise.reject(await this.explained(error, derived)),
      );
    const exact = derived.successorOf(latest, this.options(isOlder));
    const withOptionalColumns = derived.successorOf(latest, this.options(isOlder, true));
    const earlier = this.versions.filter(({ schema }) => derived.isVersionOf(schema));
    const lenient = {
      isOlder: false,
      addsOptionalColumns: true,
      promotesNumbers: true,
      keepsColumn: (): boolean => false,
    };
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
    throw await this.explained(refused!.error, refused!.schema);
  }

  /** A registry's own reason often names neither the column nor a way out. */
  private async explained(error: unknown, schema: Schema): Promise<unknown> {
    if (!(error instanceof SchemaRefused) || error.code !== 'INCOMPATIBLE_SCHEMA') return error;
    const earlier = this.versions.map((version) => version.schema);
    const why = whyIncompatible(schema, earlier, await this.subject.compatibility());
    const advice =
      earlier.length > 0 && !this.latestFor(schema)
        ? 'The subject is for another record type: give both one schema.name, or set registry.subjects to topic-record'
        : "Write to a new topic, or relax the subject's compatibility level";
    return new SchemaRefused(error.code, [error.message, why, advice].filter(Boolean).join('\n  '));
  }

  private registerAgain(schema: Schema): Promise<Placement> {
    const isThere = this.has((version) => version.isSameAs(schema));
    return this.add(isThere ? schema.revised(this.versions.at(-1)!.number + 1) : schema);
  }

  private async register(schema: Schema): Promise<Placement> {
    return this.versions.findLast((version) => version.schema.isSameAs(schema)) ?? this.add(schema);
  }

  private async add(schema: Schema): Promise<Placement> {
    const latest = this.latestFor(schema);
    const framing = await this.subject.register(definitionOf(schema));
    await this.read();
    for (const change of latest ? schema.changesOfMeaning(latest.schema) : [])
      this.warn(
        `in ${this.subject.name}, ${change}. The registry allows that, but readers that use a schema of their own will misread it`,
      );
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
    const { lineage } = this;
    const keepsColumn = (name: string, hasDefault: boolean): boolean =>
      lineage !== undefined && !lineage.columns.has(name) && (hasDefault || lineage.siblingColumns.has(name));
    return { isOlder, addsOptionalColumns, keepsColumn };
  }
}

export function hasMoreColumns(schema: Schema, other: Schema): boolean {
  const names = other.columnNames();
  return [...schema.columnNames()].some((name) => !names.has(name));
}

async function ignoreRefusal<T>(attempt: Promise<T>): Promise<T | undefined> {
  try {
    return await attempt;
  } catch (error) {
    if (error instanceof SchemaRefused) return undefined;
    throw error;
  }
}
