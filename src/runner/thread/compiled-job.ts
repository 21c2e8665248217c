// What a thread keeps of a pipeline between tasks: the generated functions for each writer schema that it has met.
import { setBounded } from '../../base/collections';
import { keyUnframer, withKeySchema } from '../../compiler/decoded-keys';
import { compileOutputs, settingsOf } from '../../compiler/logic';
import { parseFramed } from '../../compiler/schema-catalog';
import type { TransformFunction } from '../../compiler/sink';
import type { Schema } from '../../formats/format';
import { isRegistryFraming } from '../../registry/framing';
import { describeSchemaId, type SchemaId } from '../../registry/schema-ids';
import type { SchemaDefinition } from '../../registry/store';
import type { SqlSettings } from '../../sql/typing/settings';
import { readSharedJson, type SharedJson } from '../shared-json';
import { resolutionKey, type Failure, type JobSpec } from '../task';
import type { KnownKeys, KnownSchemas, ResolvedSchema } from '../task';
import type { ValueFraming } from './kafka-sink';

/** For one topic's records of one writer schema: a function for each output, or why they are all bad. */
export interface CompiledSchema {
  /** For messages, such as `schema id 7`. */
  readonly name: string;
  readonly outputs: readonly { readonly transform: TransformFunction; readonly framing: ValueFraming }[];
  readonly failure?: Failure;
  /** It is a Protobuf file, and the record goes on to say which message it is. */
  readonly hasMessages?: boolean;
}

const MAX_JOBS = 256;
const MAX_COMPILED_SCHEMAS = 1000;
const jobs = new Map<number, Promise<CompiledJob>>();

export function compiledJob(shared: SharedJson<JobSpec>): Promise<CompiledJob> {
  const open = async (spec: JobSpec): Promise<CompiledJob> =>
    new CompiledJob(spec, await settingsOf(spec.logic));
  return setBounded(jobs, shared.id, jobs.get(shared.id) ?? open(readSharedJson(shared)), MAX_JOBS);
}

export class CompiledJob {
  private resolved = new Map<string, ResolvedSchema>();
  private keys = new Map<string, KnownKeys>();
  private resolvedVersion = 0;
  private readonly compiled = new Map<string, CompiledSchema>();

  constructor(
    readonly spec: JobSpec,
    private readonly settings: SqlSettings,
  ) {}

  /** Takes the schemas that the main thread has looked up so far. */
  updateSchemas(schemas: SharedJson<KnownSchemas>): void {
    if (schemas.id <= this.resolvedVersion) return;
    const { values, keys } = readSharedJson(schemas);
    this.resolvedVersion = schemas.id;
    this.resolved = new Map(values.map((one) => [resolutionKey(one.topic, one.id), one]));
    this.keys = new Map(keys.map((one) => [one.topic, one]));
  }

  /** Whether the schema ids in this topic's keys are to be looked at. `now` is when the task was created. */
  checksKeys(topic: string, now: number): boolean {
    return isRegistryFraming(this.spec.framing) && now >= (this.keys.get(topic)?.pausedUntil ?? 0);
  }

  knowsKey(topic: string, id: SchemaId): boolean {
    return this.keys.get(topic)?.ids.includes(id) ?? false;
  }

  /** Returns undefined if the main thread must first look the schema up. `now` is when the task was created. */
  compiledFor(topic: string, id: SchemaId, now: number): CompiledSchema | undefined {
    const key = resolutionKey(topic, id);
    const known = this.compiled.get(key);
    const resolved = this.resolved.get(key);
    if (known || !resolved) return known;
    const name = describeSchemaId(id);
    if ('hasMessages' in resolved) return { name, outputs: [], hasMessages: true };
    if ('failure' in resolved)
      return now < resolved.expiresAt ? { name, outputs: [], failure: resolved.failure } : undefined;

    const { logic, framing } = this.spec;
    const parse = (definition: SchemaDefinition): Schema => parseFramed(definition, name, framing);
    const schema = parse(resolved.schema);
    const settings = resolved.key
      ? withKeySchema(this.settings, parse(resolved.key), keyUnframer(logic.keyFormat!, framing))
      : this.settings;
    const outputs = logic.outputs.map((output, i) => {
      const {
        versions,
        target,
        framing: { prefix, header },
      } = resolved.outputs[i];
      const [transform] = compileOutputs([output], schema, settings, {
        versions: versions.map(parse),
        targets: [target && parse(target)],
        isRegistryFramed: isRegistryFraming(framing),
        // The main thread has checked that.
        mayLeaveOut: () => true,
      });
      return {
        transform: transform.build(),
        framing: { prefix: Uint8Array.from(prefix), header: header && Buffer.from(header) },
      };
    });
    return setBounded(this.compiled, key, { name, outputs }, MAX_COMPILED_SCHEMAS);
  }
}
