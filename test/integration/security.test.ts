// One real broker with a listener for each kind of security, and with ACLs.
import { createPrivateKey } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { generate } from 'selfsigned';
import { Lifetime } from '../../src/base/lifetime';
import { SILENT } from '../../src/base/log';
import { Cluster } from '../../src/kafka/cluster';
import { loadPipeline } from '../../src/config/load';
import { objectSource } from '../../src/config/source';
import { connectKafka } from '../../src/runner/connections';
import type { JavaClient } from '../rig/java-client';
import { java, startKafka } from '../rig/kafka';
import { freePort, waitFor } from '../rig/processes';
import { certificateFor } from '../support/certificates';
import { folderWith, logLines, startTidemill, tidemill } from '../support/cli';
import { javaClientFor, numbers, REGISTRY, Scene } from '../support/scene';

const PASSWORD = 'correct=horse,battery';
/** The password is p"w\d 'x;=#, here quoted for JAAS and then escaped for a properties file. */
const ODD_PASSWORD_IN_JAAS = String.raw`"p\\"w\\\\d 'x;=#"`;
const SESSION_MS = 2000;
const ports = { TLS: 0, MUTUAL: 0, LOGIN: 0, BOTH: 0 };
let broker: { cert: string; key: string }, client: typeof broker, stranger: typeof broker;
let rsaClient: typeof broker;
let admin: JavaClient;

function tokenFor(subject: string, seconds = 3600) {
  const now = Math.floor(Date.now() / 1000);
  const parts = [{ alg: 'none' }, { sub: subject, iat: now - 7200, exp: now + seconds }];
  return `${parts.map((part) => Buffer.from(JSON.stringify(part)).toString('base64url')).join('.')}.`;
}

beforeAll(async () => {
  [broker, client, stranger] = await Promise.all(['broker', 'client', 'stranger'].map(certificateFor));
  const rsa = await generate([{ name: 'commonName', value: 'rsa' }], { algorithm: 'sha256' });
  rsaClient = { cert: `${rsa.cert}\n`, key: `${rsa.private}\n` };
  for (const name of Object.keys(ports)) ports[name] = await freePort();
  const folder = folderWith({
    'own.pem': broker.key + broker.cert,
    'trusted.pem': client.cert + rsaClient.cert,
  });
  const module = (name: string, options = '') =>
    `org.apache.kafka.common.security.${name}LoginModule required ${options};`;
  const logins = {
    plain: module(
      'plain.Plain',
      `user_app="${PASSWORD}" user_guest="${PASSWORD}" user_odd=${ODD_PASSWORD_IN_JAAS}`,
    ),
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

describe('kafka.properties', () => {
  const login = (module: string, options: string) =>
    `sasl.jaas.config=org.apache.kafka.common.security.${module}LoginModule required ${options};`;
  const to = (listener: keyof typeof ports, protocol: string, host = '127.0.0.1') =>
    `bootstrap.servers=${host}:${ports[listener]}\nsecurity.protocol=${protocol}`;
  const continued = (pem: string) => pem.trim().replace(/\r?\n/g, ' \\\n  ');
  let folder: string;

  const trust = () => `ssl.truststore.location=${folder}/trust.jks`;
  const mutual = (suffix: string, type: string, name = 'ec') => [
    to('MUTUAL', 'SSL'),
    `ssl.truststore.location=${folder}/trust.${suffix}\nssl.truststore.password=s3cret-store`,
    `ssl.keystore.location=${folder}/${name}.${suffix}\nssl.keystore.password=s3cret-store`,
    `ssl.truststore.type=${type}\nssl.keystore.type=${type}`,
    type === 'JKS' ? 'ssl.key.password=s3cret-key' : '',
  ];
  const JAVA_FILES: Record<string, () => string[]> = {
    'PLAIN with escapes': () => [
      `! a comment\r\nbootstrap.servers : 127.0.0.1\\:${ports.LOGIN}\r\nsecurity.protocol sasl_plaintext  `,
      'sasl.mechanism=PLAIN',
      login('plain.Plain', `\\\r\n  username='\\u006fdd' /* why */ \\\n\tpassword=${ODD_PASSWORD_IN_JAAS}`),
    ],
    'SCRAM over TLS': () => [
      to('BOTH', 'SASL_SSL'),
      trust(),
      'sasl.mechanism=SCRAM-SHA-512',
      login('scram.Scram', 'username=app password=s3cret-512'),
    ],
    'JKS with an EC key': () => mutual('jks', 'JKS'),
    'JKS with an RSA key': () => mutual('jks', 'JKS', 'rsa'),
    'PKCS12 with an EC key': () => mutual('p12', 'PKCS12'),
    'PKCS12 with an RSA key': () => mutual('p12', 'PKCS12', 'rsa'),
    "PKCS12 with Java 8's ciphers": () => mutual('old.p12', 'PKCS12', 'rsa'),
    'PEM files': () => [
      to('MUTUAL', 'SSL'),
      `ssl.truststore.type=PEM\nssl.truststore.location=${folder}/trust.pem`,
      `ssl.keystore.type=PEM\nssl.keystore.location=${folder}/ec.pem`,
    ],
    'PEM text': () => [
      to('MUTUAL', 'SSL'),
      `ssl.truststore.type=PEM\nssl.truststore.certificates=${continued(broker.cert)}`,
      `ssl.keystore.type=PEM\nssl.keystore.certificate.chain=${continued(client.cert)}`,
      `ssl.keystore.key=${continued(client.key)}`,
    ],
    "no check of the host's name": () => [
      to('TLS', 'SSL', 'localhost'),
      trust(),
      'ssl.endpoint.identification.algorithm=',
    ],
  };
  const LIBRDKAFKA_FILES: Record<string, () => string[]> = {
    'a backslash in a password': () => [
      to('LOGIN', 'sasl_plaintext'),
      'sasl.mechanisms=PLAIN\nsasl.username=odd',
      String.raw`sasl.password=p"w\d 'x;=#`,
    ],
    'PEM files and a locked key': () => [
      to('MUTUAL', 'ssl'),
      'ssl.ca.location=trust.pem\nssl.certificate.location=ec.pem\nssl.key.location=locked.key',
      String.raw`ssl.key.password=s3cret\tkey`,
    ],
    'no check of the certificate': () => [to('TLS', 'ssl'), 'enable.ssl.certificate.verification=false'],
  };

  function save(name: string, lines: string[]) {
    const path = join(folder, `${name.replace(/\W/g, '-')}.properties`);
    writeFileSync(path, lines.join('\n'));
    return path;
  }

  async function listTopics(properties: string) {
    const settings = { ...new Scene(admin).settings(), kafka: { properties } };
    const lifetime = new Lifetime(SILENT, 10_000);
    try {
      return await connectKafka(loadPipeline(objectSource(settings)), lifetime).listTopics();
    } finally {
      lifetime.end();
    }
  }

  async function runJava(...args: string[]) {
    const child = await java([join(__dirname, '../rig/PropertiesClient.java'), ...args]);
    await child.succeeded();
    return child.stdout;
  }

  beforeAll(async () => {
    const lock = { type: 'pkcs8', format: 'pem', cipher: 'aes-256-cbc', passphrase: 's3cret\\tkey' } as const;
    folder = folderWith({
      'trust.pem': stranger.cert + broker.cert,
      'ec.pem': client.key + client.cert,
      'rsa.pem': rsaClient.key + rsaClient.cert,
      'locked.key': createPrivateKey(client.key).export(lock),
    });
    await runJava('stores', folder);
    await admin.createTopic('visible');
    for (const principal of ['User:odd', 'User:CN=rsa'])
      await admin.ask('allow', {
        settings: { principal, type: 'topic', prefix: 'visible', operation: 'read' },
      });
  });

  test.each(Object.entries({ ...JAVA_FILES, ...LIBRDKAFKA_FILES }))('%s', async (name, lines) => {
    expect(await listTopics(save(name, lines()))).toContain('visible');
  });

  test("Java's own client connects with the same files", async () => {
    const paths = Object.entries(JAVA_FILES).map(([name, lines]) => save(name, lines()));
    expect((await runJava('connect', ...paths)).trim().split('\n')).toEqual(
      paths.map((path) => `${path} true`),
    );
  });

  test.each<[string, () => string[], RegExp]>([
    ["another host's name", () => [to('TLS', 'SSL', 'localhost'), trust()], /TLS failed: Host/],
    [
      'an untrusted broker, with no check of its name',
      () => [to('TLS', 'SSL'), 'ssl.endpoint.identification.algorithm='],
      /TLS failed: self.signed/,
    ],
    ...['jks', 'p12'].map((suffix): [string, () => string[], RegExp] => [
      `a wrong password for a ${suffix} store`,
      () => [...mutual(suffix, 'JKS'), 'ssl.keystore.password=wrong'],
      /properties:5: ssl.keystore.location cannot be opened: its password is wrong/,
    ]),
    [
      "a wrong password for a store's key",
      () => [...mutual('jks', 'JKS'), 'ssl.key.password=wrong'],
      /properties:5: ssl.keystore.location has a private key that cannot be read/,
    ],
  ])('%s is refused', async (name, lines, cause) => {
    await expect(listTopics(save(name, lines()))).rejects.toThrow(cause);
  });

  test('run, preview and serve use it, and what is ignored is logged once', async () => {
    const scene = await openScene();
    const properties = save('commands', [
      ...JAVA_FILES['SCRAM over TLS'](),
      'basic.auth.user.info=me:s3cret',
    ]);
    const settings = { kafka: { brokers: null, properties } };
    const workerFile = {
      name: scene.name,
      ...settings,
      registry: { url: REGISTRY },
      threads: 1,
      http: { port: 0 },
    };
    const worker = startTidemill(['serve', join(folderWith({ 'worker.yaml': workerFile }), 'worker.yaml')]);
    const run = await scene.complete(settings);
    expect(await scene.ids()).toEqual(numbers(3000));
    expect((await tidemill(['preview', scene.file(settings)])).stdout).toContain('Nothing was written');
    await worker.printed(/ready, with the pipelines/);
    expect(await worker.kill('SIGTERM')).toBe(0);
    for (const { stderr } of [run, worker]) {
      expect(logLines(stderr).filter(({ msg }) => msg.includes('basic.auth.user.info'))).toHaveLength(1);
      expect(stderr).not.toContain('s3cret');
    }
  });
});

test("a token module's outage is waited out, and nothing is lost", async () => {
  const scene = await openScene();
  const state = join(folderWith({ state: 'up' }), 'state');
  scene.files['token.mjs'] = `
    import { readFileSync } from 'node:fs';
    export default async () => {
      if (readFileSync(${JSON.stringify(state)}, 'utf8') !== 'up') throw new Error('the vault is sealed');
      return { token: '${tokenFor('app')}', expiresAt: Date.now() + 1000 };
    };`;
  const sasl = { mechanism: 'oauthbearer', tokenModule: 'token.mjs' };
  const worker = scene.start({ ...at('LOGIN', { sasl }), delivery: 'exactly-once' });
  await scene.caughtUp(worker);
  writeFileSync(state, 'down');
  await worker.printed(/token.mjs failed: the vault is sealed; waiting and trying again/);
  await scene.send(scene.events(10, 3000));
  writeFileSync(state, 'up');
  await scene.caughtUp(worker);
  expect(await worker.kill('SIGTERM')).toBe(0);
  expect(worker.stderr).not.toContain('eyJ');
  expect(await scene.ids()).toEqual(numbers(3010));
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

test("where an output's settings cannot be read, a record is bad only while the broker refuses it", async () => {
  const scene = await Scene.open({ client: admin });
  const limits = {
    'max.message.bytes': 1000,
    'cleanup.policy': 'compact',
    'message.timestamp.before.max.ms': 3_600_000,
  };
  await admin.createTopic(scene.output, 1, limits);
  for (const [type, prefix, operation] of [
    ['topic', scene.input, 'read'],
    ['topic', scene.output, 'write'],
    ['group', scene.name, 'read'],
    ['transactional_id', scene.name, 'write'],
  ])
    await admin.ask('allow', { settings: { principal: 'User:guest', type, prefix, operation } });
  const sendAwkward = async (first: number) => {
    const [keyless, old, good] = scene.events(3, first);
    await scene.send([
      { ...keyless, key: null },
      { ...old, timestamp: 1000 },
      good,
      ...scene.events(1, first + 3, 'x'.repeat(2000)),
    ]);
    await scene.caughtUp(worker);
  };
  const worker = scene.start({ ...at('LOGIN', plain('guest')), delivery: 'exactly-once', onError: 'skip' });
  await sendAwkward(0);
  const refusedAt = Date.now();
  await admin.configure(scene.output, {
    'max.message.bytes': 100_000,
    'cleanup.policy': 'delete',
    'message.timestamp.before.max.ms': 2 ** 50,
  });
  await waitFor('the refusals to be a second old', () => Date.now() - refusedAt > 1000);
  await sendAwkward(4);
  expect(await worker.kill('SIGTERM')).toBe(0);
  expect(await scene.ids()).toEqual([2, 4, 5, 6, 7]);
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
