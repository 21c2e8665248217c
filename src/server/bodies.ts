import type { Context } from 'hono';
import type { z } from 'zod';
import { HttpError, failRequest } from './http-error';

const MAX_BODY_BYTES = 2 ** 20;

export async function jsonBody(c: Context): Promise<unknown> {
  // This guards against CSRF: a page of another site cannot send this type without a CORS preflight.
  if (!/^application\/json\b/i.test(c.req.header('content-type') ?? ''))
    failRequest(415, 'The Content-Type must be application/json');
  const checkSize = (size: number): void => {
    if (size > MAX_BODY_BYTES)
      throw new HttpError(413, `A body may have up to ${MAX_BODY_BYTES} bytes`, { connection: 'close' });
  };
  checkSize(Number(c.req.header('content-length') ?? 0));
  // hono's bodyLimit needs the global Request to be replaced, which a library must not do.
  const reader = c.req.raw.body?.getReader();
  const chunks: Uint8Array[] = [];
  let size = 0;
  for (;;) {
    const chunk = (await reader?.read())?.value;
    if (!chunk) break;
    size += chunk.length;
    checkSize(size);
    chunks.push(chunk);
  }
  try {
    return JSON.parse(new TextDecoder().decode(Buffer.concat(chunks)));
  } catch {
    return failRequest(400, 'The body is not valid JSON');
  }
}

export function parseBody<T>(shape: z.ZodType<T>, body: unknown): T {
  const result = shape.safeParse(body);
  if (result.success) return result.data;
  return failRequest(
    400,
    result.error.issues.map(({ path, message }) => `${path.join('.') || 'The body'}: ${message}`).join('\n'),
  );
}
