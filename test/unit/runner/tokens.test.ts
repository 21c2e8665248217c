import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { TidemillError } from '../../../src/base/errors';
import { RetriableError } from '../../../src/base/lifetime';
import { SILENT } from '../../../src/base/log';
import { SharedToken } from '../../../src/runner/tokens/shared-token';
import { moduleIssuer } from '../../../src/runner/tokens/token-module';
import { tokenSource } from '../../../src/runner/tokens/token-source';
import { Child, cleanUp } from '../../rig/processes';
import { folderWith, ROOT, tidemill } from '../../support/cli';

afterAll(cleanUp);
afterEach(() => jest.useRealTimers());

const failureOf = (work: Promise<unknown>) => work.catch((error) => error);
const fromModule = (giveToken: () => unknown) => new SharedToken(moduleIssuer('m.js', async () => giveToken));

test('all who have the same settings share one request', async () => {
  let requests = 0;
  const issuer = createServer((_, response) =>
    response.end(`{"access_token":"t${++requests}","expires_in":"600"}`),
  );
  await once(issuer.listen(0, '127.0.0.1'), 'listening');
  const tokenUrl = `http://127.0.0.1:${(issuer.address() as AddressInfo).port}/`;
  const ask = (clientSecret: string) =>
    tokenSource({ tokenUrl, clientId: 'id', clientSecret }, '.', SILENT)!();
  const tokens = [...(await Promise.all(['a', 'a', 'a'].map(ask))), await ask('a'), await ask('b')];
  issuer.close();
  expect(tokens).toEqual(['t1', 't1', 't1', 't1', 't2']);
});

test('a valid token outlasts failed renewals, which pause; after it, they are an outage', async () => {
  jest.useFakeTimers();
  const log = { ...SILENT, warn: jest.fn() };
  const issue = jest.fn().mockResolvedValueOnce({ token: 'old', expiresAt: Date.now() + 100_000 });
  issue.mockRejectedValue(new TidemillError('TOKEN_REFUSED', 'HTTP 401'));
  const shared = new SharedToken({ name: 'it', issue });
  for (let tick = 0; tick < 940; tick++) {
    expect(await shared.get(log)).toBe('old');
    if (tick === 499) expect(issue).toHaveBeenCalledTimes(1);
    jest.advanceTimersByTime(100);
  }
  expect(issue.mock.calls.length).toBeGreaterThan(5);
  expect(issue.mock.calls.length).toBeLessThan(15);
  expect(log.warn).toHaveBeenCalledTimes(1);

  jest.advanceTimersByTime(2000);
  expect(await failureOf(shared.get(log))).toBeInstanceOf(RetriableError);
  issue.mockResolvedValue({ token: 'new' });
  jest.advanceTimersByTime(12_000);
  expect(await shared.get(log)).toBe('new');
});

test('a renewal that hangs does not hold up a valid token', async () => {
  jest.useFakeTimers({ doNotFake: ['setTimeout', 'nextTick'] });
  const issue = jest
    .fn()
    .mockResolvedValueOnce({ token: 'old' })
    .mockReturnValue(new Promise(() => {}));
  const shared = new SharedToken({ name: 'it', issue });
  await shared.get(SILENT);
  jest.setSystemTime(Date.now() + 40_000);
  expect([await shared.get(SILENT), await shared.get(SILENT)]).toEqual(['old', 'old']);
  expect(issue).toHaveBeenCalledTimes(2);
});

test('a refusal of the first request is no outage', async () => {
  const refusal = new TidemillError('TOKEN_REFUSED', 'HTTP 401');
  expect(
    await failureOf(new SharedToken({ name: 'it', issue: () => Promise.reject(refusal) }).get(SILENT)),
  ).toBe(refusal);
});

test("a token's file is read at each use, and may be empty or gone while it is replaced", async () => {
  jest.useFakeTimers();
  const folder = folderWith({ token: 'one\n' });
  const token = tokenSource({ tokenFile: 'token' }, folder, SILENT)!;
  const seen = [await token()];
  for (const content of ['two', '', undefined, 'three']) {
    if (content === undefined) rmSync(join(folder, 'token'));
    else writeFileSync(join(folder, 'token'), content);
    seen.push(await token());
    jest.advanceTimersByTime(1000);
  }
  expect(seen).toEqual(['one', 'two', 'two', 'two', 'three']);
});

test("a JWT's own expiry counts where none is given", async () => {
  jest.useFakeTimers();
  const claims = Buffer.from(JSON.stringify({ exp: Math.floor(Date.now() / 1000) + 3600 }));
  const giveToken = jest.fn(() => `e30.${claims.toString('base64url')}.`);
  const shared = fromModule(giveToken);
  const calls = [];
  for (const seconds of [0, 1700, 200]) {
    jest.advanceTimersByTime(1000 * seconds);
    await shared.get(SILENT);
    calls.push(giveToken.mock.calls.length);
  }
  expect(calls).toEqual([1, 1, 2]);
});

test.each([
  [undefined, /must return a string, or \{ token, expiresAt \}/],
  [{ value: 's3cret' }, /must return a string/],
  ['', /empty/],
  ['s3cret\x01', /not one line/],
  [{ token: 's3cret', expiresAt: 1_900_000_000 }, /in milliseconds since 1970/],
  [{ token: 's3cret', expiresAt: new Date(NaN) }, /as a Date/],
  [{ token: 's3cret', expiresAt: new Date('2020-01-01') }, /expired \d+ s ago/],
])('a module that gives %j is refused', async (result, cause) => {
  const error = await failureOf(fromModule(() => result).get(SILENT));
  expect(error).not.toBeInstanceOf(RetriableError);
  expect(error.message).toMatch(cause);
  expect(error.message).not.toContain('s3cret');
});

test('a module that throws from the start is tried for ten seconds', async () => {
  jest.useFakeTimers();
  const shared = fromModule(() => {
    throw new Error('no credentials');
  });
  expect(await failureOf(shared.get(SILENT))).toBeInstanceOf(RetriableError);
  jest.advanceTimersByTime(10_000);
  const error = await failureOf(shared.get(SILENT));
  expect(error).not.toBeInstanceOf(RetriableError);
  expect(error.message).toBe('the token module m.js failed: no credentials');
});

test('a module that hangs is given up on', async () => {
  jest.useFakeTimers();
  const failure = failureOf(fromModule(() => new Promise(() => {})).get(SILENT));
  await jest.advanceTimersByTimeAsync(10_000);
  expect((await failure).message).toBe('the token module m.js failed: no answer within 10000 ms');
});

test.each([
  ['a.cjs', 'module.exports = () => "t";', /^$/],
  ['a.cjs', 'exports.__esModule = true; exports.default = () => "t";', /^$/],
  [
    'a.mjs',
    'export const token = () => "t";',
    /p.yaml:\d+:\d+: the token module \S+a.mjs must export a function/,
  ],
  ['a.mjs', 'import "not-installed";', /cannot load the token module \S+a.mjs: Cannot find package/],
  ['gone.js', '', /p.yaml:\d+:\d+: cannot read \S+gone.js: there is no such file/],
])('check loads %s with %s', async (tokenModule, code, message) => {
  const kafka = { brokers: '127.0.0.1:1', sasl: { mechanism: 'oauthbearer', tokenModule } };
  const pipeline = { name: 'p', kafka, registry: { folder: '.' }, input: 'in', output: 'out' };
  const cwd = folderWith({ 'p.yaml': pipeline, 'a.cjs': code, 'a.mjs': code });
  const { stderr } = await tidemill(['check', 'p.yaml', '--schema', join(ROOT, 'schemas/orders.avsc')], {
    cwd,
  });
  expect(stderr).toMatch(message);
});

test("the example for MSK passes on what a stand-in for AWS's signer gives", async () => {
  const cwd = folderWith({
    'iam-token.mjs': readFileSync(join(ROOT, 'examples/msk/iam-token.mjs')),
    'node_modules/aws-msk-iam-sasl-signer-js/index.js':
      'exports.generateAuthToken = async ({ region }) => ({ token: region, expiryTime: 4e12 });',
    'main.js': `require(${JSON.stringify(join(ROOT, 'dist/src/runner/tokens/token-module'))})
      .moduleIssuer(__dirname + '/iam-token.mjs').issue().then((token) => console.log(JSON.stringify(token)));`,
  });
  const child = new Child(process.execPath, ['main.js'], { cwd, env: { AWS_REGION: 'eu-west-1' } });
  await child.succeeded();
  expect(JSON.parse(child.stdout)).toEqual({ token: 'eu-west-1', expiresAt: 4e12 });
});
