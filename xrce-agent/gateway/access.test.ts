import { once } from 'node:events';
import { get } from 'node:http';
import { hostname } from 'node:os';
import { expect, test } from 'vitest';
import { checkHost } from './access.js';
import { eventually, startRig } from './testing/rig.js';

const DOMAIN = 150;

async function request(port: number, path: string, headers = {}) {
  const [response] = await once(get({ host: '127.0.0.1', port, path, headers, agent: false }), 'response');
  return {
    status: response.statusCode,
    headers: response.headers,
    body: (await response.toArray()).join(''),
  };
}

test('a wrong Origin is refused, and its own and the allowed ones are let in', async () => {
  const { raw, gateway, warnings } = await startRig(DOMAIN, { allowOrigins: ['https://App.example/page'] });
  const own = `http://127.0.0.1:${gateway.port}`;
  const wrong = [
    'http://other.example',
    'null',
    'http://127.0.0.1:1',
    `${own}.other.example`,
    'http://app.example',
  ];
  for (const origin of wrong) await expect(raw({ origin })).rejects.toThrow('403');
  expect(warnings[0]).toMatch('the origin "http://other.example" is not allowed; --allow-origin');
  for (const origin of [own, 'https://app.example', undefined]) {
    expect((await (await raw({ origin })).call('info')).result.domainId).toBe(DOMAIN);
  }
  const script = await request(gateway.port, '/starling.js', { origin: 'https://app.example' });
  expect(script.headers['access-control-allow-origin']).toBe('https://app.example');
  expect((await request(gateway.port, '/starling.js', { origin: wrong[0] })).status).toBe(403);
});

test('a foreign Host is refused even with the Origin that goes with it', async () => {
  const { raw, gateway } = await startRig(DOMAIN, { allowHosts: ['Robot.example'] });
  const named = (host: string) => raw({ headers: { host }, origin: `http://${host}` });
  await expect(named(`other.example:${gateway.port}`)).rejects.toThrow('403');
  expect((await request(gateway.port, '/', { host: 'other.example' })).body).toMatch('--allow-host');
  for (const host of ['robot.example', 'localhost:9'])
    expect((await (await named(host)).call('info')).result).toBeDefined();
});

test.each([
  ['127.0.0.1', '[::1]:80', true],
  ['127.0.0.1', '10.77.0.1', false],
  ['127.0.0.1', '127.0.0.1.other.example', false],
  ['127.0.0.1', 'localhost:80@other.example', false],
  ['127.0.0.1', undefined, false],
  ['0.0.0.0', '10.77.0.1:80', true],
  ['0.0.0.0', `${hostname()}.local`, true],
  ['0.0.0.0', 'other.example', false],
])('listening on %s, the host %s is accepted: %s', (address, host, accepted) => {
  const rules = { address, hosts: [], origins: [], token: undefined };
  expect(checkHost({ headers: { host } }, rules) === undefined).toBe(accepted);
});

test('a missing or wrong token is refused, and the printed link carries the right one', async () => {
  const { raw, client, gateway, warnings } = await startRig(DOMAIN, { token: 'a&b c' });
  for (const query of ['', '?token=', '?token=a']) await expect(raw({}, query)).rejects.toThrow('401');
  expect(warnings).toEqual([
    expect.stringMatching('token is missing'),
    expect.stringMatching('token is wrong'),
  ]);
  await expect(client()).rejects.toThrow('Cannot connect');
  expect((await request(gateway.port, '/')).status).toBe(401);
  const { search } = new URL(gateway.urls[0]);
  expect((await request(gateway.port, `/${search}`)).status).toBe(200);
  for (const page of [await raw({}, search), await raw({ headers: { authorization: 'Bearer a&b c' } })]) {
    expect((await page.call('info')).result).toBeDefined();
  }
  expect((await (await client({ token: 'a&b c' })).info()).readOnly).toBe(false);
});

test('an oversized message ends that page alone, with its entities', async () => {
  const { raw, client, participant, warnings } = await startRig(DOMAIN);
  const [page, other] = [await raw(), await client()];
  await page.call('createWriter', { topic: 'Spots', type: 'Spot' });
  page.socket.send('x'.repeat(2 ** 20 + 1));
  expect((await once(page.socket, 'close'))[0]).toBe(1009);
  expect(warnings).toEqual([expect.stringMatching('exceeds 1048576 bytes')]);
  await eventually(() => participant.writers().length).toBe(0);
  expect(await other.list()).toEqual([]);
  await expect(other.put('xrce://Spots', 'x'.repeat(2 ** 20))).rejects.toThrow('maxMessageBytes');
});

test('a read-only gateway refuses every write and still reads', async () => {
  const { raw, participant } = await startRig(DOMAIN, { readOnly: true });
  const page = await raw();
  for (const method of ['put', 'createWriter', 'write', 'dispose', 'unregister']) {
    expect((await page.call(method, ['xrce://Spots', {}, 'Spot'])).error.code).toBe(-32001);
  }
  expect(participant.writers()).toEqual([]);
  expect((await page.call('subscribe', ['xrce://**'])).result).toEqual({ subscription: 1 });
});

test('pages and their entities are limited, and a silent page is dropped', async () => {
  const { raw, warnings } = await startRig(DOMAIN, { limits: { maxPages: 1, maxEntities: 1 } });
  const page = await raw();
  await expect(raw()).rejects.toThrow('503');
  expect(warnings[0]).toMatch('maxPages');
  await page.call('watchNetwork');
  for (const method of ['subscribe', 'get'])
    expect((await page.call(method, ['xrce://a'])).error.code).toBe(-32003);

  const impatient = await startRig(DOMAIN, { limits: { pageTimeout: 400 } });
  await once((await impatient.raw({ autoPong: false })).socket, 'close');
  expect(impatient.warnings).toEqual([expect.stringMatching('pageTimeout')]);
});

test('no file but its own is served', async () => {
  const { gateway } = await startRig(DOMAIN);
  for (const path of [
    '/package.json',
    '/xrce-agent/gateway/browser/../../../package.json',
    '/%2e%2e/',
    '//',
  ]) {
    expect((await request(gateway.port, path)).status).toBe(404);
  }
});
