// Batch builders keep their memory from task to task, so that a busy thread allocates none.
import { BatchBuilder } from '../../kafka/records/builder';

const MAX_POOLED_BYTES = 2 ** 23;
const pooled: BatchBuilder[] = [];
let pooledBytes = 0;

export function takeBuilder(partition: number): BatchBuilder {
  const reused = pooled.pop();
  pooledBytes -= reused?.writer.bytes.length ?? 0;
  const builder = reused ?? new BatchBuilder();
  builder.partition = partition;
  return builder;
}

export function returnBuilder(builder: BatchBuilder): void {
  builder.clear();
  if (pooledBytes + builder.writer.bytes.length > MAX_POOLED_BYTES) return;
  pooledBytes += builder.writer.bytes.length;
  pooled.push(builder);
}
