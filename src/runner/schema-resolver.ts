// For each writer schema that the threads meet: looks it up, checks the steps against it, and publishes the output schemas.
import { getOrAdd, setBounded } from '../base/collections';
import { DataError, TidemillError } from '../base/errors';
import {
  noTypePasses,
  writesRecords,
  type Compiled,
  type TopicCompiler,
} from '../compiler/compile-for-topic';
import { hasOwnedSchema } from '../compiler/logic';
import type { Placement } from '../compiler/publishing/owned-schema';
import { Publisher } from '../compiler/publishing/publisher';
import type { Pipeline } from '../config/load';
import { rethrowLocated } from '../config/source';
import { definitionOf } from '../formats';
import type { Cluster } from '../kafka/cluster';
import { describeSchemaId, valueAndKey, type SchemaId } from '../registry/schema-ids';
import { isRegistryFraming, type OutputFraming } from '../registry/framing';
import { withMessageIndexes } from '../registry/message-indexes';
import { SchemaRefused } from '../registry/store';
import { fitsAnotherType } from './event-types';
import { KeySchemas } from './key-schemas';
import { shareJson, type SharedJson } from './shared-json';
import { resolutionKey, type KnownSchemas, type ResolvedOutput, type ResolvedSchema } from './task';

const MAX_SCHEMAS = 1000;
/** A schema that was missing may yet be registered, so it is looked up again after this. */
const FAILURE_TTL_MS = 30_000;

export class SchemaResolver {
  /** All the resolved schemas, in the form that the threads read. */
  shared: SharedJson<KnownSchemas> = shareJson({ values: [], keys: [] });
  private readonly resolved = new Map<string, ResolvedSchema>();
  private readonly pending = new Map<string, Promise<void>>();
  private readonly warned = new Set<string>();
  private readonly publisher: Publisher;
  private readonly keys: KeySchemas;
  /** Until the steps have fitted one schema, a mismatch is blamed on the pipeline and not on a record. */
  private hasFitted = false;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly compiler: TopicCompiler,
    private readonly cluster: Cluster,
  ) {
    const outputs = compiler.outputs.map(({ topic }) => topic);
    this.publisher = new Publisher(compiler, cluster.lifetime, (warning) =>
      cluster.lifetime.log.warn({}, warning),
    );
    this.keys = new KeySchemas(compiler.catalog.store, outputs, cluster.lifetime);
  }

  /** Throws if the steps do not fit the latest schemas of these topics. */
  async checkSteps(topics: readonly string[]): Promise<void> {
    for (const topic of topics) {
      const compiled = await this.compiler
        .compileCurrent(topic)
        .catch((error) => rethrowLocated(this.pipeline.source, error));
      if (compiled && writesRecords(compiled)) this.hasFitted = true;
      else if (compiled) this.cluster.lifetime.log.warn({ topic }, noTypePasses(topic));
    }
  }

  /** When this resolves, `shared` has the schema, or the reason why its records are bad. */
  async ensure(topic: string, id: SchemaId): Promise<void> {
    const key = resolutionKey(topic, id);
    const known = this.resolved.get(key);
    if (known && !('failure' in known && known.expiresAt <= Date.now())) return;
    await this.once(key, async () =>
      setBounded(this.resolved, key, await this.resolve(topic, id), MAX_SCHEMAS),
    );
  }

  /** When this resolves, `shared` lets keys with this id pass. */
  ensureKey(topic: string, id: SchemaId): Promise<void> {
    return this.once(`key of ${resolutionKey(topic, id)}`, () => this.keys.ensure(topic, id));
  }

  private once(name: string, work: () => Promise<unknown>): Promise<void> {
    return getOrAdd(this.pending, name, async () => {
      try {
        await work();
        this.shared = shareJson({ values: [...this.resolved.values()], keys: this.keys.known });
      } finally {
        this.pending.delete(name);
      }
    });
  }

  private async resolve(topic: string, id: SchemaId): Promise<ResolvedSchema> {
    const bad = (code: string, message: string): ResolvedSchema => ({
      topic,
      id,
      expiresAt: Date.now() + FAILURE_TTL_MS,
      failure: { code, message },
    });
    try {
      const [valueId, keyId] = valueAndKey(id);
      const schema = await this.compiler.catalog.byId(topic, valueId);
      if (!schema) return { topic, id, hasMessages: true };
      const fit = await this.compiler.tryCompile(topic, schema, keyId);
      if ('transforms' in fit) return await this.publish(id, fit);
      if (typeof this.pipeline.onError === 'string') {
        this.hasFitted ||= await fitsAnotherType(this.compiler, this.cluster, topic, fit.schema);
        if (!this.hasFitted) throw fit.errors;
      }
      const [first] = fit.errors.all;
      return bad(first.code, `the steps do not fit ${describeSchemaId(id)}: ${first.message.split('\n')[0]}`);
    } catch (error) {
      return error instanceof DataError
        ? bad(error.code, error.message)
        : rethrowLocated(this.pipeline.source, error);
    }
  }

  private async publish(id: SchemaId, compiled: Compiled): Promise<ResolvedSchema> {
    const { topic, schema, key, transforms } = compiled;
    this.hasFitted ||= writesRecords(compiled);
    for (const warning of transforms.flatMap(({ warnings }) => warnings)) {
      if (!this.warned.has(warning))
        this.cluster.lifetime.log.warn({ topic }, `in ${describeSchemaId(id)}, ${warning}`);
      this.warned.add(warning);
    }
    const outputs: ResolvedOutput[] = [];
    for (const index of transforms.keys()) outputs.push(await this.publishOutput(compiled, index));
    return { topic, id, schema: definitionOf(schema), key: key && definitionOf(key), outputs };
  }

  private async publishOutput(compiled: Compiled, index: number): Promise<ResolvedOutput> {
    const output = this.compiler.outputs[index];
    const { outputSchema, usedVersions } = compiled.transforms[index];
    const placement = await this.publisher.publish(compiled, index).catch((error) => {
      if (!(error instanceof SchemaRefused)) throw error;
      throw new TidemillError(error.code, `cannot write to the topic ${output.topic}: ${error.message}`);
    });
    return {
      versions: usedVersions.map(definitionOf),
      target:
        placement && (hasOwnedSchema(output) || placement.schema !== outputSchema)
          ? definitionOf(placement.schema)
          : undefined,
      framing: placement ? this.framingOf(placement) : { prefix: [] },
    };
  }

  private framingOf({ schema: { message }, framing }: Placement): OutputFraming {
    return message && isRegistryFraming(this.compiler.catalog.framing)
      ? withMessageIndexes(framing, message)
      : framing;
  }
}
