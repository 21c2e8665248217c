import { execFileSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { join } from 'node:path';
import { loadLogic, loadPipeline, loadWorker } from '../../../src/config/load';
import { objectSource } from '../../../src/config/source';
import { readYamlFile } from '../../../src/config/yaml-source';
import { cleanUp } from '../../rig/processes';
import { certificateFor } from '../../support/certificates';
import { folderWith, ROOT, tidemill } from '../../support/cli';

afterAll(cleanUp);

const COMMON = { name: 'p', registry: { url: 'http://localhost:8081' } };
const MODULES = 'org.apache.kafka.common.security';
const BROKER = 'bootstrap.servers=one:9092\n';
const jaas = (module: string, options = '') =>
  `sasl.jaas.config=${MODULES}.${module}LoginModule required ${options};\n`;
const sasl = (mechanism: string) => `${BROKER}security.protocol=SASL_SSL\nsasl.mechanism=${mechanism}\n`;
const PLAIN = sasl('PLAIN') + jaas('plain.Plain', "username='me' password='s3cret'");
const OAUTH = sasl('OAUTHBEARER');
const TLS = `${BROKER}security.protocol=SSL\n`;
const MSK = `${sasl('AWS_MSK_IAM')}sasl.jaas.config=software.amazon.msk.auth.iam.IAMLoginModule required;
sasl.client.callback.handler.class=software.amazon.msk.auth.iam.IAMClientCallbackHandler`;

function pipelineFile(properties: string | Buffer, kafka = {}, files = {}) {
  const pipeline = {
    ...COMMON,
    kafka: { properties: 'etc/client.properties', ...kafka },
    input: 'in',
    output: 'out',
  };
  return join(folderWith({ 'p.yaml': pipeline, 'etc/client.properties': properties, ...files }), 'p.yaml');
}

const load = (...args: Parameters<typeof pipelineFile>) => loadPipeline(readYamlFile(pipelineFile(...args)));

function mistakesIn(...args: Parameters<typeof pipelineFile>) {
  try {
    load(...args);
  } catch (error) {
    return error.message.replace(/^\S*client\.properties:/gm, '');
  }
  return 'none';
}

test('every plain key is taken, and the YAML wins', () => {
  const properties = `bootstrap.servers=one:1, two:2\nclient.id=app\nclient.rack=a\ngroup.instance.id=copy-1
session.timeout.ms=45000\nrequest.timeout.ms=60000\ntransaction.timeout.ms=20000\nmax.request.size=1046528`;
  expect(load(properties)).toMatchObject({
    warnings: [],
    kafka: {
      brokers: ['one:1', 'two:2'],
      clientId: 'app',
      rack: 'a',
      instanceId: 'copy-1',
      sessionTimeoutMs: 45_000,
      requestTimeoutMs: 60_000,
      transactionTimeoutMs: 20_000,
      maxRequestBytes: 1_046_528,
    },
  });
  expect(load(properties, { brokers: 'three:3', rack: 'b', clientId: null })).toMatchObject({
    kafka: { brokers: ['three:3'], rack: 'b', clientId: 'app' },
    warnings: [expect.stringMatching(/YAML: bootstrap.servers, client.rack$/)],
  });
  expect(
    load('metadata.broker.list=one:1\nmessage.max.bytes=5000\nsocket.timeout.ms=700').kafka,
  ).toMatchObject({
    brokers: ['one:1'],
    maxRequestBytes: 5000,
    requestTimeoutMs: 700,
  });
});

test.each<[string, string | Buffer]>([
  ['a byte-order mark and CRLF', `\ufeff${PLAIN.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\ufeff${PLAIN}`, 'utf16le')],
  ['a comment in ISO 8859-1', Buffer.from(`# café\n${PLAIN}`, 'latin1')],
  ['colons', PLAIN.replace(/^([\w.]+)=/gm, '  $1 : ')],
  ['blanks', PLAIN.replace(/^([\w.]+)=/gm, '$1\t')],
  ['continued lines', PLAIN.replace(/ (?=user|pass)/g, ' \\\r\n    ')],
  ['comments that end in a backslash', `# one \\\n! two \\\n${PLAIN}`],
  ["what Java's store() escapes", PLAIN.replace(':9092', '\\:9092').replaceAll("='", "\\='")],
  ['a key given twice', `sasl.mechanism=GSSAPI\n${PLAIN}`],
  [
    "librdkafka's form",
    `${BROKER}security.protocol=sasl_ssl\nsasl.mechanisms=PLAIN\nsasl.username=me\nsasl.password = s3cret `,
  ],
])('%s', (_, properties) => {
  expect(load(properties)).toMatchObject({
    warnings: [],
    kafka: {
      brokers: ['one:9092'],
      tls: { verify: true, verifyHost: true },
      sasl: { mechanism: 'plain', username: 'me', password: 's3cret' },
    },
  });
});

const EVENT_HUBS = 'Endpoint=sb://hub.example/;SharedAccessKeyName=root;SharedAccessKey=a+b/c=';
test.each([
  [jaas('plain.Plain', `username="$ConnectionString" password="${EVENT_HUBS}"`), EVENT_HUBS],
  [jaas('plain.Plain', String.raw`username=me password="a\\"b\\\\c\\101\u00e9"`), 'a"b\\cAé'],
  [jaas('plain.Plain', `username = 'me' /* a; b */ password = ' "a" '`), ' "a" '],
  [String.raw`sasl.password=a\tb\\#$` + '{c:d}\\\nsasl.username=me', 'a\\tb\\\\#${c:d}\\'],
  ['sasl.password=a\\\nsasl.username=me\nssl.truststore.type=PEM', 'a\\'],
])('the password in %s', (lines, password) => {
  expect(load(sasl('PLAIN') + lines).kafka.sasl!.password).toBe(password);
});

const ENDPOINT = 'sasl.oauthbearer.token.endpoint.url=https://id.example/token\n';
const HANDLER = 'sasl.login.callback.handler.class=';
test.each([
  [
    'Java',
    `${ENDPOINT}${HANDLER}${MODULES}.oauthbearer.secured.OAuthBearerLoginCallbackHandler\n` +
      jaas(
        'oauthbearer.OAuthBearer',
        "clientId='id' clientSecret='s3cret' scope='a b' extension_logicalCluster='lkc'",
      ),
  ],
  [
    'newer Java',
    `${ENDPOINT}sasl.oauthbearer.client.credentials.client.id=id\nsasl.oauthbearer.scope=a b
sasl.oauthbearer.client.credentials.client.secret=s3cret\n${jaas('oauthbearer.OAuthBearer', 'extension_logicalCluster=lkc')}`,
  ],
  [
    'librdkafka',
    `${ENDPOINT}sasl.oauthbearer.method=oidc\nsasl.oauthbearer.client.id=id\nsasl.oauthbearer.client.secret=s3cret
sasl.oauthbearer.scope=a b\nsasl.oauthbearer.extensions=logicalCluster=lkc`,
  ],
  [
    'Strimzi',
    `${HANDLER}io.strimzi.kafka.oauth.client.JaasClientOauthLoginCallbackHandler\n` +
      jaas(
        'oauthbearer.OAuthBearer',
        'oauth.client.id="id" oauth.client.secret="s3cret" oauth.scope="a b" oauth.token.endpoint.uri="https://id.example/token" oauth.sasl.extension.logicalCluster="lkc"',
      ),
  ],
])("OAuth in %s's form", (_, lines) => {
  const { kafka, warnings } = load(OAUTH + lines);
  expect(warnings).toEqual([]);
  expect(kafka.sasl).toEqual({
    mechanism: 'oauthbearer',
    tokenUrl: 'https://id.example/token',
    clientId: 'id',
    clientSecret: 's3cret',
    scope: 'a b',
    extensions: { logicalCluster: 'lkc' },
  });
});

test('a token endpoint that is a file', () => {
  expect(load(`${OAUTH}sasl.oauthbearer.token.endpoint.url=file:/run/token`).kafka.sasl!.tokenFile).toBe(
    '/run/token',
  );
});

const MODULE = { sasl: { mechanism: 'oauthbearer', tokenModule: 'token.js' } };
const PASSWORD = { sasl: { password: 'other' } };
const LOGIN = { sasl: { mechanism: 'plain', username: 'me', password: 'other' } };
test.each<[string, RegExp, object]>([
  [sasl('GSSAPI'), /^3: sasl.mechanism asks for GSSAPI/, LOGIN],
  [`${BROKER}security.protocol=SASL_SSL`, /^2: security.protocol .* means GSSAPI/, LOGIN],
  [`${BROKER}security.protocol=TLS`, /^2: security.protocol must be one of/, { ...LOGIN, tls: true }],
  [MSK, /^3: sasl.mechanism asks for AWS_MSK_IAM.*tokenModule/, MODULE],
  [
    `${OAUTH}${HANDLER}software.amazon.msk.auth.iam.IAMOAuthBearerLoginCallbackHandler`,
    /^4: .*MSK's IAM/,
    MODULE,
  ],
  [`${OAUTH}${HANDLER}com.example.Handler`, /^4: .* class com.example.Handler.*tokenModule/, MODULE],
  [`${PLAIN}sasl.client.callback.handler.class=com.example.Vault`, /^5: .*com.example.Vault/, PASSWORD],
  [`${sasl('PLAIN')}sasl.jaas.config=com.example.Login required a=s3cret;`, /^4: .*com.example.Login/, LOGIN],
  [
    PLAIN.replace('s3cret', '${file:/s3cret:key}'),
    /^4: password in sasl.jaas.config uses a config provider/,
    PASSWORD,
  ],
  [`${sasl('PLAIN')}sasl.jaas.config=\${env:s3cret}`, /^4: sasl.jaas.config uses a config provider/, LOGIN],
  [PLAIN.replace(';', ''), /^4: sasl.jaas.config must be as in/, LOGIN],
  [PLAIN.replace("s3cret'", 's3cret'), /^4: sasl.jaas.config must be as in/, LOGIN],
  [PLAIN.replace(' password', '\n password'), /^4: sasl.jaas.config must be as in/, LOGIN],
  [PLAIN.replace(';', ' tokenauth=true;'), /^4: tokenauth .* delegation token/, LOGIN],
  [
    OAUTH + jaas('oauthbearer.OAuthBearer', 'oauth.refresh.token="s3cret"'),
    /^4: oauth.refresh.token in/,
    MODULE,
  ],
  [
    `${OAUTH}sasl.oauthbearer.assertion.file=/a`,
    /^4: sasl.oauthbearer.assertion.file is not supported/,
    MODULE,
  ],
  [sasl('PLAIN'), /^3: kafka.sasl needs a username and a password/, LOGIN],
  [`${TLS}ssl.crl.location=crl.pem`, /^3: ssl.crl.location is not supported/, { tls: true }],
  [`${TLS}ssl.enabled.protocols=TLSv1.3`, /^3: ssl.enabled.protocols rules out TLS 1.2/, { tls: true }],
  [`${TLS}ssl.truststore.location=s3cret`, /^3: .* does not exist/, { tls: { ca: 'ca.pem' } }],
  [
    `${TLS}ssl.keystore.location=client.properties`,
    /^3: .* is not PEM, JKS or PKCS12.*keytool/,
    { tls: false },
  ],
  [`${TLS}ssl.keystore.key=-----BEGIN PRIVATE KEY-----\ns3cret`, /^3: .* not whole PEM/, { tls: false }],
  [
    `${TLS}ssl.endpoint.identification.algorithm=ldaps`,
    /^3: .* must be https/,
    { tls: { verifyHost: true } },
  ],
  [
    `${BROKER}session.timeout.ms=s3cret`,
    /^2: kafka.sessionTimeoutMs must be a whole/,
    { sessionTimeoutMs: 5000 },
  ],
  ['\nbootstrap.servers=me:s3cret@one:1', /^2: kafka.brokers\[0\] must be a host/, { brokers: 'one:1' }],
  ['acks=all', /p.yaml:\d+:\d+: this file has no bootstrap.servers/, { brokers: 'one:1' }],
])('refused unless the YAML overrides it: %j', (properties, message, kafka) => {
  expect(mistakesIn(properties)).toMatch(message);
  expect(mistakesIn(properties)).not.toContain('s3cret');
  expect(mistakesIn(properties, kafka)).toBe('none');
});

test('the YAML wins key by key within tls and sasl', () => {
  const properties = `${PLAIN}ssl.endpoint.identification.algorithm=`;
  expect(load(properties, { ...PASSWORD, tls: true }).kafka).toMatchObject({
    tls: { verify: true, verifyHost: false },
    sasl: { mechanism: 'plain', username: 'me', password: 'other' },
  });
  expect(load(properties, { tls: false }).kafka.tls).toBe(false);
  expect(load(MSK, MODULE).kafka).toMatchObject({ tls: { verify: true }, ...MODULE });
});

test('certificates come from a folder, or from text with spelt-out line breaks, and must match their key', async () => {
  const [one, two] = await Promise.all(['one', 'two'].map(certificateFor));
  const inOneLine = (pem: string) => pem.replaceAll('\n', '\\n');
  const properties = `${TLS}ssl.ca.location=certs\nssl.key.pem=${inOneLine(two.key)}\nssl.certificate.pem=`;
  const files = { 'etc/certs/a.pem': one.cert, 'etc/certs/b.pem': two.cert, 'etc/certs/README': 'no' };
  const canonical = (pem: string) => new X509Certificate(pem).toString();
  expect(load(properties + inOneLine(one.cert + two.cert), {}, files).kafka.tls).toMatchObject({
    ca: (canonical(one.cert) + canonical(two.cert)).trim(),
    cert: canonical(two.cert).trim(),
  });
  expect(mistakesIn(properties + inOneLine(one.cert), {}, files)).toMatch(
    /^4: .* no given certificate matches/,
  );
});

test('a byte that is not UTF-8 changes only its own line', () => {
  const properties = Buffer.concat([
    Buffer.from('client.id=é\n', 'latin1'),
    Buffer.from(PLAIN.replace('s3cret', 'é')),
  ]);
  expect(load(properties).kafka).toMatchObject({ clientId: 'é', sasl: { password: 'é' } });
});

test('a certificate that is signed with RSA-PSS comes out of a PKCS12 store unchanged', () => {
  const path = join(folderWith({}), 'store.p12');
  const keytool = (command: string) =>
    execFileSync('keytool', [...command.split(' '), '-keystore', path, '-storepass', 's3cret'], {
      stdio: 'pipe',
    });
  keytool('-genkeypair -keyalg RSA -keysize 2048 -sigalg RSASSA-PSS -dname CN=me');
  const { tls } = load(`${TLS}ssl.keystore.location=${path}\nssl.keystore.password=s3cret`).kafka;
  expect(tls).toMatchObject({ cert: new X509Certificate(keytool('-exportcert')).toString().trim() });
});

test('check names what is ignored, and a stray line only by its number', async () => {
  const file = pipelineFile(
    `${PLAIN}acks=all\nbasic.auth.user.info=me:s3cret\npassword="s3cret";\ns3cret.too`,
  );
  const { code, stderr } = await tidemill(['check', file, '--schema', join(ROOT, 'schemas/orders.avsc')]);
  expect([code, stderr]).toEqual([
    0,
    expect.stringMatching(
      /^warning: \S+client.properties: .*: acks, basic.auth.user.info, line 7, line 8\n$/,
    ),
  ]);
});

test('a missing file is a mistake, but not for commands that need no Kafka', () => {
  const source = readYamlFile(pipelineFile('', { properties: 'gone.properties' }));
  expect(() => loadPipeline(source)).toThrow(
    /^\S+p.yaml:\d+:\d+: cannot read \S+gone.properties: there is no such file or folder$/,
  );
  expect(loadLogic(source).outputs).toHaveLength(1);
});

test("a worker's file takes it too", () => {
  const source = objectSource({ ...COMMON, kafka: { properties: 'c' } }, folderWith({ c: `${PLAIN}acks=1` }));
  expect(loadWorker(source)).toMatchObject({
    kafka: { sasl: { username: 'me' } },
    warnings: [expect.stringMatching(/acks$/)],
  });
});
