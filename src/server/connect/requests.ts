// The bodies of Connect's requests.
import { z } from 'zod';
import { parseBody } from '../bodies';
import { TARGET_STATES, type Config } from '../cluster/configs';

const scalar = z
  .union([z.string(), z.number(), z.boolean()], { error: 'must be a string' })
  .transform(String);
const count = z.preprocess(
  (value) => (typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value),
  z.int().min(0),
);

export const CREATE_REQUEST = z.object({
  name: z.string().trim().optional(),
  config: z.record(z.string(), scalar),
  initial_state: z.string().toUpperCase().pipe(z.enum(TARGET_STATES)).nullish(),
});

/** A null removes its key. */
export const CONFIG_PATCH = z.record(z.string(), scalar.nullable());

/** A null offset is deleted. */
export const OFFSET_CHANGES = z.object({
  offsets: z
    .array(
      z.object({
        partition: z.object({
          kafka_topic: z.string().min(1).max(249),
          kafka_partition: count.pipe(z.int32()),
        }),
        offset: z.object({ kafka_offset: count }).nullable(),
      }),
    )
    .min(1),
});

export function parseConfig(body: unknown): Config {
  return parseBody(CREATE_REQUEST.shape.config, body);
}
