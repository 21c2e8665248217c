// A job as a thread keeps it between tasks: with the code for each writer schema that it has met.
import { describeKey, type SchemaKey } from '../../avro/framing';
import { parseSchema } from '../../avro/parse-schema';
import { remember } from '../../base/collections';
import { buildFramed } from '../../pipeline/framed';
import type { Run } from '../../pipeline/generate';
import { compileOutputs, settingsOf } from '../../pipeline/logic';
import type { Settings } from '../../sql/typing/settings';
import { readNotice, type Notice } from '../notice';
import type { Failure, Job, Plan } from '../task';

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

export function compiledJob(notice: Notice<Job>): Promise<CompiledJob> {
  const open = async (job: Job): Promise<CompiledJob> => new CompiledJob(job, await settingsOf(job.logic));
  return remember(jobs, notice.id, jobs.get(notice.id) ?? open(readNotice(notice)), MAX_JOBS);
}

export class CompiledJob {
  private plans = new Map<string, Plan>();
  private plansId = 0;
  private readonly compiled = new Map<string, CompiledPlan>();

  constructor(
    readonly job: Job,
    private readonly settings: Settings,
  ) {}

  learn(plans: Notice<readonly Plan[]>): void {
    if (plans.id <= this.plansId) return;
    this.plansId = plans.id;
    this.plans = new Map(readNotice(plans).map((plan) => [`${plan.topic}/${plan.key}`, plan]));
  }

  /** Undefined where the main thread must first look the schema up. `now` is when the task was given out. */
  planFor(topic: string, key: SchemaKey, now: number): CompiledPlan | undefined {
    const name = `${topic}/${key}`;
    const known = this.compiled.get(name);
    const plan = this.plans.get(name);
    if (known || !plan) return known;
    const schemaName = describeKey(key);
    if ('failure' in plan)
      return now < plan.expiresAt ? { schemaName, outputs: [], failure: plan.failure } : undefined;

    const { logic, framing } = this.job;
    const schema = parseSchema(plan.schema);
    const newer = plan.newer.map((text) => parseSchema(text));
    const outputs = compileOutputs(logic.outputs, schema, this.settings, { newer }).map((transform, i) => {
      const { prefix, header } = plan.labels[i];
      return {
        run: buildFramed(transform, schema, framing),
        prefix: Uint8Array.from(prefix),
        header: header && Buffer.from(header),
      };
    });
    return remember(this.compiled, name, { schemaName, outputs }, MAX_COMPILED_PLANS);
  }
}
