// One real broker with a listener for each kind of security, and with ACLs.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { Lifetime } from '../../src/base/lifetime';
import { SILENT } from '../../src/base/log';
import { Cluster } from '../../src/kafka/cluster';
import type { JavaClient } from '../rig/java-client';
import { startKafka } from '../rig/kafka';
import { freePort, waitFor } from '../rig/processes';
import { certificateFor } from '../support/certificates';
import { folderWith } from '../support/cli';
import { javaClientFor, numbers, Scene } from '../support/scene';

const PASSWORD = 'correct=horse,battery';
const SESSION_MS = 2000;
const ports = { TLS: 0, MUTUAL: 0, LOGIN: 0, BOTH: 0 };
let broker: { cert: string; key: string }, client: typeof broker, stranger: typeof broker;
let admin: JavaClient;

function tokenFor(subject: string, seconds = 3600) {
  const now = Math.floor(Date.now() / 1000);
  const parts = [{ alg: 'none' }, { sub: subject, iat: now - 7200, exp: now + seconds }];
  return `${parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.')}.`;
}

beforeAll(async () => {
  [broker, client, stranger] = await Promise.all(['broker', 'client', 'stranger'].map(certificateFor));
  for (const name of Object.keys(ports)) ports[name] = await freePort();
  const folder = folderWith({ 'own.pem': broker.key + broker.cert, 'trusted.pem': client.cert });
  const module = (name: string, options = '') =>
    `org.apache.kafka.common.security.${name}LoginModule required ${options};`;
  const logins = {
    plain: module('plain.Plain', `user_app="${PASSWORD}" user_guest="${PASSWORD}"`),
    'scram-sha-256': module('scram.Scram'),
    'scram-sha-512': module('scram.Scram'),
    oauthbearer: module('oauthbearer.OAuthBearer', 'unsecuredLoginStringClaim_sub="broker"'),
  };
  const { addresses } = await startKafka({
    formatArguments: [256, 512].flatMap((bits) => [
      '--add-scram',
      `SCRAM-SHA-${bits}=[name=app,password=s3cret-${bits}]`,
    ]),
    settings: ({ port }) => ({
      listeners: Object.entries({ PLAINTEXT: port, ...ports })
        .map(([name, port]) => `${name}://127.0.0.1:${port}`)
        .join(),
      'listener.security.protocol.map':
        'PLAINTEXT:PLAINTEXT,TLS:SSL,MUTUAL:SSL,LOGIN:SASL_PLAINTEXT,BOTH:SASL_SSL',
      'ssl.keystore.type': 'PEM',
      'ssl.keystore.location': join(folder, 'own.pem'),
      'ssl.truststore.type': 'PEM',
      'ssl.truststore.location': join(folder, 'trusted.pem'),
      'listener.name.mutual.ssl.client.auth': 'required',
      'sasl.enabled.mechanisms': Object.keys(logins).join().toUpperCase(),
      ...Object.fromEntries(
        ['login', 'both'].flatMap((name) =>
          Object.entries(logins).map(([kind, config]) => [
            `listener.name.${name}.${kind}.sasl.jaas.config`,
            config,
          ]),
        ),
      ),
      'connections.max.reauth.ms': SESSION_MS,
      'authorizer.class.name': 'org.apache.kafka.metadata.authorizer.StandardAuthorizer',
      'super.users': 'User:ANONYMOUS;User:app;User:CN=client',
    }),
  });
  admin = javaClientFor(addresses[0]);
});

const at = (listener: keyof typeof ports, settings = {}) => ({
  kafka: { brokers: `127.0.0.1:${ports[listener]}`, ...settings },
});
const plain = (username = 'app', password = PASSWORD) => ({
  sasl: { mechanism: 'PLAIN', username, password },
});

async function openScene() {
  const scene = await Scene.open({ client: admin });
  scene.files = {
    'ca.pem': broker.cert,
    'cert.pem': client.cert,
    'key.pem': client.key,
    token: `${tokenFor('app')}\n`,
  };
  await scene.send(scene.events(3000, 0, 'x'.repeat(100)));
  return scene;
}

test.each([
  ['TLS', () => at('TLS', { tls: { ca: broker.cert } })],
  ['mutual TLS', () => at('MUTUAL', { tls: { ca: 'ca.pem', cert: 'cert.pem', key: 'key.pem' } })],
  ['PLAIN', () => at('LOGIN', plain())],
  [
    'SCRAM-SHA-256',
    () => at('LOGIN', { sasl: { mechanism: 'SCRAM-SHA-256', username: 'app', password: 's3cret-256' } }),
  ],
  [
    'SCRAM-SHA-512 over TLS',
    () =>
      at('BOTH', {
        tls: { ca: 'ca.pem' },
        sasl: { mechanism: 'scram-sha-512', username: 'app', password: 's3cret-512' },
      }),
  ],
  ['OAUTHBEARER', () => at('LOGIN', { sasl: { mechanism: 'oauthbearer', tokenFile: 'token' } })],
])('%s', async (_, settings) => {
  const scene = await openScene();
  await scene.complete({ ...settings(), delivery: 'exactly-once' });
  expect(await scene.ids()).toEqual(numbers(3000));
});

test('tokens are renewed, and sessions that the broker ends go unnoticed', async () => {
  const logins: string[] = [];
  const issuer = createServer((request, response) => {
    logins.push(Buffer.from(request.headers.authorization!.slice(6), 'base64').toString());
    response.end(JSON.stringify({ access_token: tokenFor('app', 60), expires_in: 1 }));
  });
  await once(issuer.listen(0, '127.0.0.1'), 'listening');
  const tokenUrl = `http://127.0.0.1:${(issuer.address() as AddressInfo).port}/token`;
  const scene = await openScene();
  const worker = scene.start(
    at('LOGIN', { sasl: { mechanism: 'oauthbearer', tokenUrl, clientId: 'id', clientSecret: 'hush' } }),
  );
  await worker.until('sessions have been renewed', () => logins.length >= 6);
  await scene.send(scene.events(10, 3000));
  await scene.caughtUp(worker);
  expect(await worker.kill('SIGTERM')).toBe(0);
  issuer.close();
  expect(new Set(logins)).toEqual(new Set(['id:hush']));
  expect(worker.stderr).not.toContain('going back');
  expect(await scene.ids()).toEqual(numbers(3010));
});

test.each([
  [
    'a wrong password',
    () => at('LOGIN', plain('app', 's3cret-wrong')),
    /authentication failed.*Invalid username or password/,
  ],
  [
    'a wrong SCRAM password',
    () => at('LOGIN', { sasl: { mechanism: 'scram-sha-256', username: 'app', password: 's3cret-wrong' } }),
    /authentication failed.*invalid credentials/,
  ],
  [
    'an expired token',
    () => at('LOGIN', { sasl: { mechanism: 'oauthbearer', token: tokenFor('app', -3600) } }),
    /token was refused/,
  ],
  ['no login', () => at('LOGIN'), /requires SASL.*set kafka\.sasl/],
  [
    'a login where none is wanted',
    () => at('TLS', { tls: { ca: broker.cert }, ...plain() }),
    /authentication failed/,
  ],
  ['an untrusted broker', () => at('TLS', { tls: true }), /TLS failed: self.signed certificate/],
  [
    "another's name in the certificate",
    () => at('TLS', { tls: { ca: broker.cert, serverName: 'other.example' } }),
    /TLS failed: Host/,
  ],
  ['no client certificate', () => at('MUTUAL', { tls: { ca: broker.cert } }), /TLS failed: .*certificate/],
  [
    'an untrusted client certificate',
    () => at('MUTUAL', { tls: { ca: broker.cert, ...stranger } }),
    /TLS failed: .*certificate/,
  ],
  ['no TLS where it is wanted', () => at('TLS'), /it expects TLS: set kafka\.tls/],
  ['TLS where none is spoken', () => at('LOGIN', { tls: true }), /does not speak TLS/],
])('%s fails at once, names the cause, and shows no secret', async (_, settings, cause) => {
  const scene = new Scene(admin);
  const { code, stderr } = await scene.runToEnd(settings());
  expect([code, stderr]).toEqual([1, expect.stringMatching(cause)]);
  expect(stderr).not.toMatch(/s3cret|horse|eyJ|PRIVATE/);
});

test('each missing ACL is named, and the documented ones are enough', async () => {
  const scene = await openScene();
  await admin.createTopic(scene.output, 1, { 'max.message.bytes': 100_000 });
  const settings = { ...at('LOGIN', plain('guest')), delivery: 'exactly-once' };
  const grants = [
    [`the topic ${scene.input}`, 'topic', scene.input, 'read'],
    [`the topic ${scene.output}`, 'topic', scene.output, 'write'],
    [`the (group|transactional id) ${scene.name}`, 'group', scene.name, 'read'],
    [`the transactional id ${scene.name}-`, 'transactional_id', `${scene.name}-`, 'write'],
  ];
  for (const [missing, type, prefix, operation] of grants) {
    expect(await scene.runToEnd(settings)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(`${missing}.*an ACL is missing`),
    });
    await admin.ask('allow', { settings: { principal: 'User:guest', type, prefix, operation } });
  }
  // It may not read the topic's settings, so it finds the size limit by trial.
  await scene.complete(settings);
  expect(await scene.ids()).toEqual(numbers(3000));
});

test('a connection that kafkajs has opened sets no timers while it is idle', async () => {
  const lifetime = new Lifetime(SILENT);
  const sasl = { mechanism: 'plain' as const, username: 'app', password: PASSWORD };
  const cluster = new Cluster(
    { brokers: [{ host: '127.0.0.1', port: ports.LOGIN }], clientId: 'idle', requestTimeoutMs: 30_000, sasl },
    lifetime,
  );
  await cluster.listTopics();
  const timers = jest.spyOn(globalThis, 'setTimeout');
  let looks = 0;
  await waitFor('some turns of the event loop', () => ++looks > 3);
  lifetime.end();
  expect(timers).not.toHaveBeenCalled();
});
