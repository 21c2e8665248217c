import assert from 'node:assert/strict';
import { kafkaStreams, limit, outputSchemaOf, tidemill, type Contender } from './contenders';
import { measure, medians, type Result } from './measure';
import type { Shape } from './shapes';
import type { Track } from './track';

export const CONTENDERS: Record<string, Contender> = {
  Tidemill: tidemill,
  'Kafka Streams': kafkaStreams,
  'The limit': limit,
};

/** The contenders take turns, so that a slow minute of the machine is not one's alone. */
export async function race(track: Track, shape: Shape, runs: number, names: string[]) {
  const input = await track.inputFor(shape);
  const results = new Map(names.map((name) => [name, [] as Result[]]));
  const digests = new Set<string>();
  for (let run = 0; run < runs; run++) {
    for (const name of names) {
      const output = await track.newTopic(shape.partitions);
      const child = CONTENDERS[name](track, shape, input, output);
      results.get(name)!.push(await measure(track, child, output, shape.records));
      const isJob = CONTENDERS[name] !== limit;
      if (isJob)
        await child.until('all is committed', async () => (await track.committed(output)) >= shape.records);
      await child.kill();
      if (isJob) digests.add(await track.digest(output));
      if (CONTENDERS[name] === tidemill)
        assert.deepEqual((await track.schemaOf(output)).fields, outputSchemaOf(shape).fields);
      await track.remove(output);
    }
  }
  assert.equal(digests.size, 1, `The outputs differ:\n${[...digests].join('\n')}`);
  assert.equal(parseInt([...digests][0]), shape.records, 'The outputs do not hold each record once');
  return new Map(Array.from(results, ([name, all]) => [name, medians(all)]));
}
