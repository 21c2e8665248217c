// A job as a thread keeps it between tasks: with the code for each writer schema that it has met.
import { describeSchemaId, type SchemaId } from '../../registry/framing';
import { parseSchema } from '../../formats/avro/parse-schema';
import { setBounded } from '../../base/collections';
import { buildFramed } from '../../compiler/framed';
import type { Run } from '../../compiler/generate';
import { compileOutputs, settingsOf } from '../../compiler/logic';
import type { Settings } from '../../sql/typing/settings';
import { readSharedJson, type SharedJson } from '../shared-json';
import type { Failure, JobSpec, ResolvedSchema } from '../task';

export interface CompiledOutput {
  readonly run: Run;
  readonly prefix: Uint8Array;
  readonly header?: Buffer;
}

export interface CompiledPlan {
  readonly schemaName: string;
  readonly outputs: readonly CompiledOutput[];
  readonly failure?: Failure;
}

const MAX_JOBS = 256;
const MAX_COMPILED_PLANS = 1000;
const jobs = new Map<number, Promise<CompiledJob>>();

export function compiledJob(shared: SharedJson<JobSpec>): Promise<CompiledJob> {
  const open = async (job: JobSpec): Promise<CompiledJob> =>
    new CompiledJob(job, await settingsOf(job.logic));
  return setBounded(jobs, shared.id, jobs.get(shared.id) ?? open(readSharedJson(shared)), MAX_JOBS);
}

export class CompiledJob {
  private schemas = new Map<string, ResolvedSchema>();
  private plansId = 0;
  private readonly compiled = new Map<string, CompiledPlan>();

  constructor(
    readonly job: JobSpec,
    private readonly settings: Settings,
  ) {}

  learn(schemas: SharedJson<readonly ResolvedSchema[]>): void {
    if (schemas.id <= this.plansId) return;
    this.plansId = schemas.id;
    this.schemas = new Map(readSharedJson(schemas).map((plan) => [`${plan.topic}/${plan.key}`, plan]));
  }

  /** Undefined where the main thread must first look the schema up. `now` is when the task was given out. */
  planFor(topic: string, key: SchemaId, now: number): CompiledPlan | undefined {
    const name = `${topic}/${key}`;
    const known = this.compiled.get(name);
    const plan = this.schemas.get(name);
    if (known || !plan) return known;
    const schemaName = describeSchemaId(key);
    if ('failure' in plan)
      return now < plan.expiresAt ? { schemaName, outputs: [], failure: plan.failure } : undefined;

    const { logic, framing } = this.job;
    const schema = parseSchema(plan.schema);
    const newer = plan.newer.map((text) => parseSchema(text));
    const outputs = compileOutputs(logic.outputs, schema, this.settings, { newer }).map((transform, i) => {
      const { prefix, header } = plan.framings[i];
      return {
        run: buildFramed(transform, schema, framing),
        prefix: Uint8Array.from(prefix),
        header: header && Buffer.from(header),
      };
    });
    return setBounded(this.compiled, name, { schemaName, outputs }, MAX_COMPILED_PLANS);
  }
}
