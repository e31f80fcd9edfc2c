/** The page in headless Chromium, against Cyclone DDS. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Browser } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test } from 'vitest';
import { thisHost, type Program } from '../harness/index.js';
import { cyclone, startPeer, type PeerSettings } from '../peers/index.js';
import { Demo, DESKTOP, launchChromium, PATIENCE, startServer } from './testing/demo.js';

const DOMAIN = 156;
const eventually = <T>(read: () => T) => expect.poll(read, { ...PATIENCE, interval: 100 });

const [lasting, host] = [thisHost(), thisHost()];
let browser: Browser;
let url: string;

beforeAll(async () => {
  [browser, { url }] = await Promise.all([
    launchChromium(),
    startServer(lasting, 'shapes', DOMAIN),
    cyclone.command(),
  ]);
});
const peers: Program[] = [];
// A peer that is killed says no goodbye, and the next test would see it until its lease ends.
afterEach(async () => {
  for (const program of peers) program.endInput();
  await Promise.all(peers.splice(0).map((program) => program.exited()));
  await host.close();
});
afterAll(() => Promise.all([browser?.close(), lasting.close()]));

async function peer(role: 'pub' | 'sub', topic: string, settings?: PeerSettings) {
  const program = await startPeer(host, cyclone, role, topic, { domain: DOMAIN, ...settings });
  peers.push(program);
  return program;
}

async function open(...args: [url?: string, device?: object]) {
  const demo = await Demo.open(browser, args[0] ?? url, args[1]);
  onTestFinished(() => demo.page.close());
  return demo;
}

/** Repeats a shape until the page draws it, since its reader may be best-effort or still on the way. */
async function show(demo: Demo, pub: Program, color: string, x: number, y: number, paint = color) {
  const write = () => pub.send(`write ${color} ${x} ${y} 30`);
  const timer = setInterval(write, 100);
  write();
  await demo.drawnAt(paint, x, y).finally(() => clearInterval(timer));
}

const latest = (sub: Program) => sub.matching('sample').at(-1)?.split(' ').slice(2, 4).map(Number);

test('a phone publishes a shape that bounces, follows a finger, is disposed, and goes with the page', async () => {
  const [demo, sub] = await Promise.all([open(), peer('sub', 'Square')]);
  const card = await demo.publish('Square', 'Orange');
  await eventually(() => new Set(sub.matching(/^sample ORANGE \d+ \d+ 30$/)).size).toBeGreaterThan(5);
  await card.getByText('1 reader').waitFor();

  await card.getByRole('button', { name: 'Pause' }).tap();
  const box = await demo.page.locator('#published .reach').boundingBox();
  const screen = await demo.page.context().newCDPSession(demo.page);
  const start = Date.now() / 1000;
  const touch = (type: 'touchStart' | 'touchMove' | 'touchEnd', seconds: number, ...touchPoints) =>
    screen.send('Input.dispatchTouchEvent', { type, touchPoints, timestamp: start + seconds });
  await touch('touchStart', 0, { x: box.x + box.width / 2, y: box.y + box.height / 2 });
  for (const x of [200, 30, 100]) await touch('touchMove', 0.1, await demo.screenPoint(x, 120));
  await touch('touchEnd', 1);
  await card.getByRole('button', { name: 'Resume' }).tap();
  const near = (value: number) => expect.closeTo(value, -0.7);
  await eventually(() =>
    sub
      .matching('sample')
      .slice(-5)
      .map((line) => line.split(' ').slice(2, 4).map(Number)),
  ).toEqual(Array(5).fill([near(100), near(120)]));
  await touch('touchStart', 2, await demo.screenPoint(100, 120));
  await touch('touchMove', 2.03, await demo.screenPoint(130, 120));
  await touch('touchEnd', 2.04);
  await sub.waitForLine(/^sample ORANGE 2\d\d 1[12]\d /);

  await card.getByRole('button', { name: 'Dispose' }).tap();
  await sub.waitForLine('disposed ORANGE');
  expect(demo.faults).toEqual([]);
  await demo.page.close();
  await sub.waitForLine('matched 0');
});

test('it draws what Cyclone publishes: a trail, both ends of life, and markup as text', async () => {
  const [demo, pub] = await Promise.all([open(), peer('pub', 'Circle')]);
  const card = await demo.subscribe('Circle', { Reliability: 'reliable', History: 4 });
  await show(demo, pub, 'RED', 10, 50);
  pub.send(...[20, 30, 40, 50, 60].map((x) => `write RED ${x} 50 30`));
  await demo.drawnAt('RED', 60, 50);
  const trail = await demo.page
    .locator('.trail path')
    .evaluateAll((all) => all.map((it) => it.getAttribute('transform')));
  expect(trail).toEqual([30, 40, 50].map((x) => `translate(${x} 50)`));
  await card.getByText('RED from Cyclone DDS').waitFor();

  pub.send('write GREEN 9 9 30', 'dispose RED', 'unregister GREEN');
  const look = (paint: string, state: string) =>
    demo
      .shape(paint, state)
      .locator('.body')
      .evaluate((body) => {
        const { fillOpacity, strokeDasharray } = getComputedStyle(body);
        return `${fillOpacity} ${strokeDasharray}`;
      });
  expect(await look('RED', 'disposed')).not.toBe(await look('GREEN', 'no-writers'));

  for (const [i, markup] of [
    '<script>',
    '<script>alert(1)</script>',
    '"><img/src/onerror=alert(1)>',
  ].entries()) {
    await show(demo, pub, markup, 100 + i, 100, 'other');
    await card.getByText(`${markup} from Cyclone DDS`, { exact: true }).waitFor();
  }
  await peer('pub', 'Circle', { partition: '<script>' });
  await demo.view('network');
  await demo.page.getByLabel('Near misses').getByText('partition ["<script>"]').waitFor();
  expect(await demo.page.locator('body script, main img, #field img').count()).toBe(0);
  expect(demo.faults).toEqual([]);
});

test('ownership passes to a stronger writer and back, on the page and in Cyclone', async () => {
  const [demo, pub, sub] = await Promise.all([
    open(),
    peer('pub', 'Triangle', { strength: 10 }),
    peer('sub', 'Triangle', { strength: 0 }),
  ]);
  const reader = await demo.subscribe('Triangle', { Ownership: 'exclusive' });
  // No shape of the page is ever this close to the edge.
  await show(demo, pub, 'BLUE', 1, 1);
  await eventually(() => (pub.send('write BLUE 1 1 30'), latest(sub))).toEqual([1, 1]);
  const writer = await demo.publish('Triangle', 'Blue', { Ownership: 'exclusive', Strength: 20 });
  await demo.page.getByText('BLUE Triangle was taken over by Starling DDS, strength 20.').waitFor();
  await eventually(() => latest(sub)[0]).toBeGreaterThan(14);
  pub.send('write BLUE 2 2 30', 'flush');
  await pub.waitForLine('flushed');
  expect(await reader.textContent()).toContain('BLUE from Starling DDS, strength 20');

  await writer.getByLabel('Strength').fill('5');
  await writer.getByLabel('Strength').blur();
  await show(demo, pub, 'BLUE', 3, 3);
  await eventually(() => reader.textContent()).toContain('BLUE from Cyclone DDS, strength 10');
  expect(sub.lines).not.toContain('sample BLUE 2 2 30');
  expect(demo.faults).toEqual([]);
});

test('a mismatch is in words, and the network view follows the domain', async () => {
  const [demo, strict] = await Promise.all([open(), peer('sub', 'Square', { partition: 'A' })]);
  const card = await demo.publish('Square', 'Red', { Reliability: 'best-effort', Partition: 'A, B' });
  const words = 'the writer offers reliability best-effort and the reader requests reliable';
  await card.getByText(words).waitFor();
  await demo.view('network');
  const list = (name: string) => demo.page.getByRole('list', { name, exact: true });
  await list('Near misses').getByText(words).waitFor();
  await list('Participants').getByText('Cyclone DDS').first().waitFor();
  await list('Topics')
    .getByRole('listitem')
    .filter({ hasText: 'Square' })
    .getByText('1 writer, 1 reader')
    .waitFor();
  await peer('sub', 'Square', { partition: 'B', reliability: 'best-effort' });
  await list('Matches').getByText('Starling DDS → Cyclone DDS').waitFor();
  strict.endInput();
  await list('Near misses').getByText('None.').waitFor();
});

test('by keyboard alone: publish, move a shape, and move a content filter', async () => {
  const [demo, sub, pub] = await Promise.all([
    open(url, DESKTOP),
    peer('sub', 'Circle'),
    peer('pub', 'Square'),
  ]);
  const { keyboard } = demo.page;
  const press = async (key: string, times = 1) => {
    for (let i = 0; i < times; i++) await keyboard.press(key);
  };
  await press('Tab', 6);
  for (const key of ['ArrowRight', 'Tab', 'ArrowRight', 'Tab', 'Enter']) await press(key);
  await sub.waitForLine('sample RED');
  await press('Shift+Tab', 3);
  await press('ArrowLeft', 42);
  await eventually(() => latest(sub)[0]).toBe(15);
  await press('ArrowRight', 2);
  await eventually(() => latest(sub)[0]).toBe(25);

  await demo.subscribe('Square', { Reliability: 'reliable', 'Content filter': 'on' });
  await show(demo, pub, 'GREEN', 100, 100);
  pub.send('write CYAN 45 100 30');
  await show(demo, pub, 'GREEN', 50, 100);
  expect(await demo.shape('CYAN').count()).toBe(0);
  await demo.page.locator('.filter').press('ArrowLeft');
  await show(demo, pub, 'CYAN', 45, 100);
});

test('durability, lifespan, deadline and the time filter act on what is drawn', async () => {
  const [demo, pub] = await Promise.all([open(), peer('pub', 'Square', { durability: 'transient-local' })]);
  pub.send('write RED 10 10 30', 'write RED 20 20 30', 'flush');
  await pub.waitForLine('flushed');
  const late = await demo.subscribe('Square', { Reliability: 'reliable', Durability: 'transient-local' });
  await demo.drawnAt('RED', 20, 20);
  expect(await demo.page.locator('.trail path').count()).toBe(1);
  await late.getByRole('button', { name: 'Remove' }).tap();

  const reader = await demo.subscribe('Circle', { Durability: 'volatile', 'Time filter': 600_000 });
  const writer = await demo.publish('Circle', 'Green', { Lifespan: 1500, Deadline: 300 });
  // The one sample that passes the filter expires, though the writer goes on.
  await eventually(() => reader.textContent()).toContain('GREEN from');
  await demo.shape('GREEN').waitFor({ state: 'hidden' });
  expect(await demo.page.locator('.trail path').count()).toBe(0);
  await writer.getByRole('button', { name: 'Pause' }).tap();
  await writer.getByText(/deadlines? missed/).waitFor();
});

test('off loopback it needs the token of its link and QR code, and the page outlives a restart', async () => {
  const { server, url: link } = await startServer(host, 'shapes', DOMAIN, '--host', '0.0.0.0');
  const { origin, port, searchParams } = new URL(link);
  expect(link).toMatch(/^http:\/\/10\.77\.0\.1:\d+\/\?token=[\w-]{22}$/);
  await server.waitUntil(() => /^[▀▄█ ]{30,}$/m.test(server.stderr), 'a QR code');
  expect((await fetch(origin)).status).toBe(401);
  const [demo, sub] = await Promise.all([open(link), peer('sub', 'Square')]);
  await demo.publish('Square', 'Cyan');
  await sub.waitForLine('sample CYAN');

  expect(await server.stop('SIGINT')).toBe(0);
  await demo.page.getByText('Reconnecting').waitFor();
  await sub.waitForLine('no-writers CYAN');
  const before = sub.matching('sample').length;
  await startServer(
    host,
    'shapes',
    DOMAIN,
    '--host',
    '0.0.0.0',
    '-p',
    port,
    `--token=${searchParams.get('token')}`,
  );
  await demo.connected();
  await sub.waitForLines('sample CYAN', before + 1);
});

test("another site's page uses the gateway only if its origin is allowed", async () => {
  const site = createServer((_, response) => response.end('A page')).listen(0, '127.0.0.1');
  onTestFinished(() => void site.close());
  await once(site, 'listening');
  const { port } = site.address() as AddressInfo;
  const [{ url: address, server }, sub, page] = await Promise.all([
    startServer(host, 'gateway', DOMAIN, '--allow-origin', `http://localhost:${port}`),
    peer('sub', 'Square'),
    browser.newPage(),
  ]);
  onTestFinished(() => page.close());
  await page.goto(`http://localhost:${port}`);
  const put = `import('${address.replace('ws', 'http')}starling.js')
    .then(({ connect }) => connect('${address}'))
    .then((gateway) => gateway.put('xrce://Square', { color: 'RED', x: 1, y: 2, shapesize: 3 }, { waitFor: 1, timeout: 60000 }))`;
  expect(await page.evaluate(put)).toEqual({ readers: 1 });
  await sub.waitForLine('sample RED 1 2 3');

  await page.goto(`http://127.0.0.1:${port}`);
  const opens = `new Promise((resolve) => Object.assign(new WebSocket('${address}'), {
    onopen: () => resolve(true), onerror: () => resolve(false) }))`;
  expect(await page.evaluate(opens)).toBe(false);
  await server.waitUntil(
    () => server.stderr.includes(`"http://127.0.0.1:${port}" is not allowed`),
    'the refusal',
  );
});
