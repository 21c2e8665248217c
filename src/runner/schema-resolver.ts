// For each writer schema that the threads meet: looks it up, checks the steps against it, and publishes the output schemas.
import { getOrAdd, setBounded } from '../base/collections';
import { DataError, UsageErrors } from '../base/errors';
import type { Log } from '../base/log';
import { compileCurrent, compileEvolving } from '../compiler/compile-for-topic';
import type { SchemaCatalog } from '../compiler/schema-catalog';
import type { Pipeline } from '../config/load';
import { rethrowLocated } from '../config/source';
import { definitionOf } from '../formats';
import type { Schema } from '../formats/format';
import { describeSchemaId, type SchemaId } from '../registry/framing';
import type { SqlSettings } from '../sql/typing/settings';
import { shareJson, type SharedJson } from './shared-json';
import { resolutionKey, type ResolvedSchema } from './task';

const MAX_SCHEMAS = 1000;
/** A schema that was missing may yet be registered, so it is looked up again after this. */
const FAILURE_TTL_MS = 30_000;

export class SchemaResolver {
  /** All the resolved schemas, in the form that the threads read. */
  shared: SharedJson<readonly ResolvedSchema[]> = shareJson([]);
  private readonly resolved = new Map<string, ResolvedSchema>();
  private readonly pending = new Map<string, Promise<void>>();
  private readonly warned = new Set<string>();
  /** Until the steps have fitted one schema, a mismatch is blamed on the pipeline and not on a record. */
  private hasFitted = false;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly settings: SqlSettings,
    private readonly catalog: SchemaCatalog,
    private readonly log: Log,
  ) {}

  /** Throws if the steps do not fit the latest schemas of these topics. */
  async checkSteps(topics: readonly string[]): Promise<void> {
    const { logic, source } = this.pipeline;
    for (const topic of topics) {
      const transforms = await compileCurrent(logic.outputs, this.settings, this.catalog, topic).catch(
        (error) => rethrowLocated(source, error),
      );
      this.hasFitted ||= transforms !== undefined;
    }
  }

  /** When this resolves, `shared` has the schema, or the reason why its records are bad. */
  async ensure(topic: string, id: SchemaId): Promise<void> {
    const key = resolutionKey(topic, id);
    const known = this.resolved.get(key);
    if (known && !('failure' in known && known.expiresAt <= Date.now())) return;
    await getOrAdd(this.pending, key, async () => {
      try {
        setBounded(this.resolved, key, await this.resolve(topic, id), MAX_SCHEMAS);
        this.shared = shareJson([...this.resolved.values()]);
      } finally {
        this.pending.delete(key);
      }
    });
  }

  private async resolve(topic: string, id: SchemaId): Promise<ResolvedSchema> {
    try {
      return await this.compileAndPublish(topic, id, await this.catalog.byId(id));
    } catch (error) {
      const expiresAt = Date.now() + FAILURE_TTL_MS;
      if (error instanceof DataError)
        return { topic, id, expiresAt, failure: { code: error.code, message: error.message } };
      if (!(error instanceof UsageErrors) || (!this.hasFitted && typeof this.pipeline.onError === 'string'))
        rethrowLocated(this.pipeline.source, error);
      const message = `the steps do not fit ${describeSchemaId(id)}: ${error.all[0].message.split('\n')[0]}`;
      return { topic, id, expiresAt, failure: { code: error.code, message } };
    }
  }

  private async compileAndPublish(topic: string, id: SchemaId, schema: Schema): Promise<ResolvedSchema> {
    const { outputs } = this.pipeline.logic;
    const { transforms, newer } = await compileEvolving(outputs, this.settings, this.catalog, topic, schema);
    this.hasFitted = true;
    for (const warning of transforms.flatMap(({ warnings }) => warnings)) {
      if (!this.warned.has(warning)) this.log.warn({ topic }, `in ${describeSchemaId(id)}, ${warning}`);
      this.warned.add(warning);
    }
    const framings = [];
    for (const [i, { outputSchema }] of transforms.entries())
      framings.push(await this.catalog.publish(outputs[i].topic, outputSchema));
    return { topic, id, schema: definitionOf(schema), newer: newer.map(definitionOf), framings };
  }
}
