// The entry point of each thread in the pool.
import { setImmediate } from 'node:timers/promises';
import { describeThrown, type Task, type TaskResult, type ThrownInThread } from '../src/runner/task';
import { compiledJob } from '../src/runner/thread/compiled-job';
import { RecordLoop } from '../src/runner/thread/record-loop';

/** An exception comes back as data, so that a rejection always means that the thread has died. */
export async function transform(task: Task): Promise<TaskResult | ThrownInThread> {
  // The codecs' native buffers are freed only when the event loop turns, which it never would under load.
  await setImmediate();
  try {
    const job = await compiledJob(task.job);
    job.updateSchemas(task.schemas);
    return new RecordLoop(job, task).run();
  } catch (error) {
    return describeThrown(error);
  }
}
