// The entry point of each thread in the pool.
import { setImmediate } from 'node:timers/promises';
import type { TaskResult, Task } from '../src/runner/task';
import { compiledJob } from '../src/runner/thread/compiled-job';
import { RecordLoop } from '../src/runner/thread/record-loop';

export async function transform(task: Task): Promise<TaskResult> {
  // The codecs' native buffers are freed only when the event loop turns, which it never would under load.
  await setImmediate();
  const job = await compiledJob(task.job);
  job.learn(task.schemas);
  return new RecordLoop(job, task).run();
}
