// The real Apicurio registry on loopback, through its Confluent-compatible API.
import { QUICK_JVM } from './kafka';
import { registryJar } from './downloads';
import { Child, freePort, scratchFolder } from './processes';

export async function startRegistry() {
  const jar = await registryJar();
  const port = await freePort();
  const url = `http://127.0.0.1:${port}/apis/ccompat/v6`;
  const args = ['-Xmx384m', ...QUICK_JVM, `-Dquarkus.http.port=${port}`, '-jar', jar];
  const child = new Child('java', args, { cwd: scratchFolder() });
  const answers = () =>
    fetch(`${url}/subjects`).then(
      ({ ok }) => ok,
      () => false,
    );
  await child.until('the registry answers', answers, 180_000);
  // Apicurio starts by checking nothing, and Confluent's registry by checking this.
  const { ok, status } = await fetch(`${url}/config`, {
    method: 'PUT',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ compatibility: 'BACKWARD' }),
  });
  if (!ok) throw new Error(`The registry refused to check compatibility (HTTP ${status})`);
  return url;
}
