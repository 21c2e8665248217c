// For each writer schema met: looks it up, checks the steps against it, and publishes the output schemas.
import { describeSchemaId, type SchemaId } from '../registry/framing';
import type { SchemaStore } from '../registry/store';
import type { AvroType } from '../formats/avro/schema';
import { schemaText } from '../formats/avro/schema-json';
import { getOrAdd, setBounded } from '../base/collections';
import { DataError, UsageErrors } from '../base/errors';
import type { Log } from '../base/log';
import { compileCurrent, compileEvolving } from '../compiler/compile-for-topic';
import type { Pipeline } from '../config/load';
import { rethrowLocated } from '../config/source';
import type { Settings } from '../sql/typing/settings';
import { shareJson, type SharedJson } from './shared-json';
import type { ResolvedSchema } from './task';

const MAX_PLANS = 1000;
const FAILURE_LIFE_MS = 30_000;

export class SchemaResolver {
  shared: SharedJson<readonly ResolvedSchema[]> = shareJson([]);
  private readonly schemas = new Map<string, ResolvedSchema>();
  private readonly underWay = new Map<string, Promise<void>>();
  private readonly warned = new Set<string>();
  /** Until the steps have fitted one schema, a failure is the pipeline's and not a record's. */
  private hasFitted = false;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly settings: Settings,
    private readonly store: SchemaStore,
    private readonly log: Log,
  ) {}

  /** Throws if the steps do not fit what the store has for these topics. */
  async checkSteps(topics: readonly string[]): Promise<void> {
    for (const topic of topics) {
      const fitted = await compileCurrent(
        this.pipeline.logic.outputs,
        this.settings,
        this.store,
        topic,
      ).catch((error) => rethrowLocated(this.pipeline.source, error));
      this.hasFitted ||= fitted !== undefined;
    }
  }

  async ensure(topic: string, key: SchemaId): Promise<void> {
    const name = `${topic}/${key}`;
    const known = this.schemas.get(name);
    if (known && !('failure' in known && known.expiresAt <= Date.now())) return;
    await getOrAdd(this.underWay, name, async () => {
      try {
        setBounded(this.schemas, name, await this.make(topic, key), MAX_PLANS);
        this.shared = shareJson([...this.schemas.values()]);
      } finally {
        this.underWay.delete(name);
      }
    });
  }

  private async make(topic: string, key: SchemaId): Promise<ResolvedSchema> {
    try {
      return await this.planFor(topic, key, await this.store.writer(key));
    } catch (error) {
      const expiresAt = Date.now() + FAILURE_LIFE_MS;
      if (error instanceof DataError)
        return { topic, key, expiresAt, failure: { code: error.code, message: error.message } };
      if (!(error instanceof UsageErrors) || (!this.hasFitted && typeof this.pipeline.onError === 'string'))
        rethrowLocated(this.pipeline.source, error);
      const message = `the steps do not fit ${describeSchemaId(key)}: ${error.all[0].message.split('\n')[0]}`;
      return { topic, key, expiresAt, failure: { code: error.code, message } };
    }
  }

  private async planFor(topic: string, key: SchemaId, schema: AvroType): Promise<ResolvedSchema> {
    const { outputs } = this.pipeline.logic;
    const { transforms, newer } = await compileEvolving(outputs, this.settings, this.store, topic, schema);
    this.hasFitted = true;
    for (const warning of transforms.flatMap(({ warnings }) => warnings)) {
      if (!this.warned.has(warning)) this.log.warn({ topic }, `in ${describeSchemaId(key)}, ${warning}`);
      this.warned.add(warning);
    }
    const framings = [];
    for (const [i, { outputSchema }] of transforms.entries())
      framings.push(await this.store.publish(outputs[i].topic, outputSchema));
    return { topic, key, schema: schemaText(schema), newer: newer.map((type) => schemaText(type)), framings };
  }
}
