// For each writer schema met: looks it up, checks the steps against it, and publishes the output schemas.
import { describeKey, type SchemaKey } from '../avro/framing';
import type { SchemaStore } from '../avro/registry/store';
import type { AvroType } from '../avro/schema';
import { schemaText } from '../avro/schema-json';
import { getOrAdd, remember } from '../base/collections';
import { DataError, Problems } from '../base/errors';
import type { Log } from '../base/log';
import { compileCurrent, compileEvolving } from '../pipeline/against-store';
import type { Pipeline } from '../pipeline/file/load';
import { rethrowLocated } from '../pipeline/file/source';
import type { Settings } from '../sql/typing/settings';
import { postNotice, type Notice } from './notice';
import type { Plan } from './task';

const MAX_PLANS = 1000;
const FAILURE_LIFE_MS = 30_000;

export class Plans {
  notice: Notice<readonly Plan[]> = postNotice([]);
  private readonly plans = new Map<string, Plan>();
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

  async ensure(topic: string, key: SchemaKey): Promise<void> {
    const name = `${topic}/${key}`;
    const known = this.plans.get(name);
    if (known && !('failure' in known && known.expiresAt <= Date.now())) return;
    await getOrAdd(this.underWay, name, async () => {
      try {
        remember(this.plans, name, await this.make(topic, key), MAX_PLANS);
        this.notice = postNotice([...this.plans.values()]);
      } finally {
        this.underWay.delete(name);
      }
    });
  }

  private async make(topic: string, key: SchemaKey): Promise<Plan> {
    try {
      return await this.planFor(topic, key, await this.store.writer(key));
    } catch (error) {
      const expiresAt = Date.now() + FAILURE_LIFE_MS;
      if (error instanceof DataError)
        return { topic, key, expiresAt, failure: { code: error.code, message: error.message } };
      if (!(error instanceof Problems) || (!this.hasFitted && typeof this.pipeline.onError === 'string'))
        rethrowLocated(this.pipeline.source, error);
      const message = `the steps do not fit ${describeKey(key)}: ${error.all[0].message.split('\n')[0]}`;
      return { topic, key, expiresAt, failure: { code: error.code, message } };
    }
  }

  private async planFor(topic: string, key: SchemaKey, schema: AvroType): Promise<Plan> {
    const { outputs } = this.pipeline.logic;
    const { transforms, newer } = await compileEvolving(outputs, this.settings, this.store, topic, schema);
    this.hasFitted = true;
    for (const warning of transforms.flatMap(({ warnings }) => warnings)) {
      if (!this.warned.has(warning)) this.log.warn({ topic }, `in ${describeKey(key)}, ${warning}`);
      this.warned.add(warning);
    }
    const labels = [];
    for (const [i, { outputSchema }] of transforms.entries())
      labels.push(await this.store.publish(outputs[i].topic, outputSchema));
    return { topic, key, schema: schemaText(schema), newer: newer.map((type) => schemaText(type)), labels };
  }
}
