import type { Context } from 'hono';
import type { z } from 'zod';
import { HttpError, refuse } from './http-error';

const MAX_BODY_BYTES = 2 ** 20;

export async function jsonBody(c: Context): Promise<unknown> {
  // No page of another site can send this type without first asking leave.
  if (!/^application\/json\b/i.test(c.req.header('content-type') ?? ''))
    refuse(415, 'The Content-Type must be application/json');
  const checkSize = (size: number): void => {
    if (size > MAX_BODY_BYTES)
      throw new HttpError(413, `A body may have up to ${MAX_BODY_BYTES} bytes`, { connection: 'close' });
  };
  checkSize(Number(c.req.header('content-length') ?? 0));
  // hono's own limit needs the global Request to be replaced, which a library must not do.
  const [chunks, reader] = [[] as Uint8Array[], c.req.raw.body?.getReader()];
  for (let size = 0, chunk; (chunk = (await reader?.read())?.value); chunks.push(chunk))
    checkSize((size += chunk.length));
  try {
    return JSON.parse(new TextDecoder().decode(Buffer.concat(chunks)));
  } catch {
    return refuse(400, 'The body is not valid JSON');
  }
}

export function parseBody<T>(shape: z.ZodType<T>, body: unknown): T {
  const result = shape.safeParse(body);
  if (result.success) return result.data;
  return refuse(
    400,
    result.error.issues.map(({ path, message }) => `${path.join('.') || 'The body'}: ${message}`).join('\n'),
  );
}
