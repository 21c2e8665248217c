import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Browser } from 'playwright-core';
import { openBrowser } from '../rig/browser';
import { event, Scene } from '../support/scene';
import { Api, configFor, serve } from '../support/served';

const MARKUP = '<img src=x onerror="document.title=1">';
let browser: Browser;
beforeAll(async () => (browser = await openBrowser()));
afterAll(() => browser.close());

test('the console shows a pipeline over its workers, previews SQL as one types, and keeps text as text', async () => {
  const scene = await Scene.open({ partitions: 2 });
  const [api] = await Promise.all([serve(scene.name), serve(scene.name)]);
  const sql = "SELECT id, text, CAST(if(id = 1, text, '0') AS INT) AS n";
  await api.call('POST /connectors', {
    name: scene.name,
    config: configFor(scene, { sql, 'errors.tolerance': 'all' }),
  });
  await api.call('POST /connectors', { name: MARKUP, config: configFor(scene), initial_state: 'PAUSED' });
  await api.tasksAre(scene.name, 'RUNNING', 'RUNNING');
  await scene.send([0, 1].map((id) => ({ key: MARKUP, value: scene.encode(event(id, MARKUP)) })));

  const page = await browser.newPage();
  const [problems, origins] = [[] as string[], new Set<string>()];
  page
    .on('pageerror', (error) => problems.push(error.message))
    .on('console', (message) => problems.push(message.text()));
  page.on('request', (request) => origins.add(new URL(request.url()).origin));
  const shows = (selector: string, text: string | RegExp) =>
    page.locator(selector).filter({ hasText: text }).first().waitFor();
  await page.goto(api.url);
  await shows('#title', `${MARKUP}PAUSED`);
  await page.getByRole('link', { name: scene.name }).click();
  await shows('#title', 'RUNNING');
  await shows('#counts', '2 read1 written0 filtered1 failed');
  await shows('#errors', MARKUP);
  await shows('#workers', new RegExp(`RUNNING0${scene.input}-[01][^]*RUNNING0${scene.input}-[01]`));
  await page.locator('#rate-chart polyline[points*=" "]').waitFor({ state: 'attached' });

  expect(await page.inputValue('#sql')).toBe(sql);
  await shows('#preview', 'CAST_INVALID_INPUT');
  await page.fill('#sql', 'SELECT text, date_add(da');
  await shows('#problem', /./);
  await page.locator('#sql').pressSequentially('y, 1) AS due WHERE id = 0');
  await shows('#preview', 'Filtered out');
  expect(await page.locator('#preview tbody tr').first().locator('td').allTextContents()).toEqual([
    expect.any(String),
    MARKUP,
    MARKUP,
    '2022-01-09',
  ]);
  expect([await page.locator('img').count(), await page.title(), problems, [...origins]]).toEqual([
    0,
    'Tidemill',
    [],
    [api.url],
  ]);

  await api.child!.kill();
  await page.locator('#offline').waitFor();
});

test('under run, behind a password, it works too', async () => {
  const scene = await Scene.open();
  await scene.send(scene.events(1));
  const api = await Api.of(scene.start({ http: { port: 0, password: 'hush' } }));
  const page = await browser.newPage({ httpCredentials: { username: 'tidemill', password: 'hush' } });
  await page.goto(api.url);
  await page.locator('#preview').filter({ hasText: '2022-01-08' }).waitFor();
  expect(await page.textContent('#route')).toBe(`${scene.input} → ${scene.output}`);
});

test("a page of another site cannot drive the API from the operator's browser", async () => {
  const scene = await Scene.open();
  const api = await serve(scene.name);
  await api.call('POST /connectors', { name: 'victim', config: configFor(scene), initial_state: 'STOPPED' });
  const site = createServer((_, response) =>
    response
      .writeHead(200, { 'content-type': 'text/html' })
      .end(`<form method="post" action="${api.url}/connectors/victim/restart"><button>Go</button></form>`),
  );
  await once(site.listen(0, '127.0.0.1'), 'listening');
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${(site.address() as AddressInfo).port}`);
  const deleting = page.evaluate(
    (url) =>
      fetch(`${url}/connectors/victim`, { method: 'DELETE' }).then(
        () => 'sent',
        () => 'blocked',
      ),
    api.url,
  );
  expect(await deleting).toBe('blocked');
  const [response] = await Promise.all([page.waitForResponse(/restart/), page.click('button')]);
  site.close().closeAllConnections();
  expect([response.status(), await api.get('/connectors')]).toEqual([403, ['victim']]);
});
