// Compiles steps against the schemas that the registry has for a topic.
import { UsageErrors } from '../base/errors';
import type { Schema } from '../formats/format';
import { isRegistryFraming } from '../registry/framing';
import type { SchemaId } from '../registry/schema-ids';
import { StepError } from '../sql/step-error';
import type { SqlSettings } from '../sql/typing/settings';
import { keyUnframer, withKeySchema } from './decoded-keys';
import { compileOutputs, hasOwnedSchema, type Output } from './logic';
import { findOwnedSchema, type Placement } from './publishing/owned-schema';
import type { SchemaCatalog } from './schema-catalog';
import type { Transform } from './transform';

/** The steps of all outputs, compiled for one schema of an input topic. */
export interface Compiled {
  readonly topic: string;
  readonly schema: Schema;
  /** The schema of the decoded key, and the settings with it. */
  readonly key?: Schema;
  readonly settings: SqlSettings;
  readonly transforms: readonly Transform[];
  /** For each output that has `schema.version`, that version. */
  readonly owned: readonly (Placement | undefined)[];
  /** The input's versions, newest first. They are fetched once, when first needed. */
  history(): Promise<Schema[]>;
}

/** The steps fit a schema, or `errors` says why they do not. */
export type Fit = Compiled | { readonly schema: Schema; readonly errors: UsageErrors };

export function writesRecords(fit: Fit): fit is Compiled {
  return 'transforms' in fit && fit.transforms.some(({ dropsAll }) => !dropsAll);
}

export function noTypePasses(topic: string): string {
  return `no known record type of ${topic} passes the filter on kafka_schema_name(), so nothing is written; check its spelling`;
}

/** The first that writes records, or else the first errors are thrown. Returns undefined if there are no fits. */
export function bestOf(fits: readonly Fit[]): Compiled | undefined {
  const best = fits.find(writesRecords) ?? fits.find((fit) => 'errors' in fit) ?? fits.at(0);
  if (best && 'errors' in best) throw best.errors;
  return best;
}

export class TopicCompiler {
  constructor(
    readonly outputs: readonly Output[],
    readonly settings: SqlSettings,
    readonly catalog: SchemaCatalog,
  ) {}

  /** Compiles for the topic's latest schema, or else for another type in its subject. Undefined if it has no subject. */
  async compileCurrent(topic: string): Promise<Compiled | undefined> {
    const fits: Fit[] = [];
    for await (const schema of this.currentSchemas(topic)) {
      fits.push(await this.tryCompile(topic, schema));
      if (fits.some(writesRecords)) break;
    }
    return bestOf(fits);
  }

  /** The topic's latest schemas, and then the newest version of each other record type in its subject. */
  async *currentSchemas(topic: string): AsyncIterable<Schema> {
    const seen = await this.catalog.latest(topic);
    yield* [...seen];
    for (const version of seen.length > 0 ? await this.catalog.history(topic, seen[0]) : []) {
      if (seen.some((newer) => newer.isVersionOf(version))) continue;
      seen.push(version);
      yield version;
    }
  }

  async tryCompile(topic: string, schema: Schema, keyId?: SchemaId): Promise<Fit> {
    try {
      return await this.compile(topic, schema, keyId);
    } catch (error) {
      if (error instanceof UsageErrors) return { schema, errors: error };
      throw error;
    }
  }

  /** A column that `schema` lacks is looked for in its other versions. Throws `UsageErrors` if the steps do not fit. */
  async compile(topic: string, schema: Schema, keyId?: SchemaId): Promise<Compiled> {
    const { outputs, catalog } = this;
    const key = await catalog.keySchema(topic, keyId);
    const settings = key
      ? withKeySchema(this.settings, key, keyUnframer(catalog.input.keyFormat!, catalog.framing))
      : this.settings;
    const isRegistryFramed = isRegistryFraming(catalog.framing);
    let fetched: Promise<Schema[]> | undefined;
    const history = (): Promise<Schema[]> => (fetched ??= catalog.history(topic, schema));
    if (!outputs.some(hasOwnedSchema))
      try {
        const transforms = compileOutputs(outputs, schema, settings, { isRegistryFramed });
        return { topic, schema, key, settings, history, owned: [], transforms };
      } catch (error) {
        if (!(error instanceof UsageErrors && error.all.some(isAboutMissingColumn))) throw error;
      }

    const versions = versionsFor(schema, await history());
    const owned: (Placement | undefined)[] = [];
    for (const output of outputs) owned.push(await findOwnedSchema(output, schema, catalog));
    const mayLeaveOut = varyingColumnsOf([schema, ...versions]);
    const targets = owned.map((placement) => placement?.schema);
    const transforms = compileOutputs(outputs, schema, settings, {
      versions,
      targets,
      mayLeaveOut,
      isRegistryFramed,
    });
    return { topic, schema, key, settings, history, owned, transforms };
  }
}

/** The versions that may supply columns: those of the same record type, and the latest of any. */
export function versionsFor(schema: Schema, history: readonly Schema[]): Schema[] {
  return history.filter((version, i) => i === 0 || schema.isVersionOf(version));
}

function isAboutMissingColumn(error: unknown): boolean {
  return error instanceof StepError && error.missing !== undefined;
}

/** Tests whether some versions have a column, and others do not. */
function varyingColumnsOf([schema, ...others]: readonly Schema[]): (name: string) => boolean {
  const columns = [schema, ...others.filter((other) => schema.isVersionOf(other))].map((one) =>
    one.columnNames(),
  );
  return (name) => new Set(columns.map((names) => names.has(name))).size > 1;
}
