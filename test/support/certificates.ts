import { generate } from 'selfsigned';

/** A self-signed certificate for loopback. Whoever lists it trusts it. */
export async function certificateFor(name: string) {
  const extensions = [{ name: 'subjectAltName' as const, altNames: [{ type: 7 as const, ip: '127.0.0.1' }] }];
  const notBeforeDate = new Date(Date.now() - 3_600_000);
  const made = await generate([{ name: 'commonName', value: name }], {
    keyType: 'ec',
    algorithm: 'sha256',
    extensions,
    notBeforeDate,
  });
  return { cert: `${made.cert.trim()}\n`, key: `${made.private.trim()}\n` };
}
