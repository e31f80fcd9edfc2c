import { afterEach, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { DomainParticipant } from '../dcps/index.js';
import { Program, projectPath, starling } from '../interop/harness/index.js';
import { parseIdl } from '../idl-compiler/index.js';
import { connect } from '../xrce-agent/gateway/browser/public.js';

const DOMAIN = 153;
const started: Program[] = [];
afterEach(() => Promise.all(started.splice(0).map((program) => program.stop())));

function run(command: string, ...words: string[]) {
  started.push(new Program([...starling, command, '--localhost-only', '--domain', `${DOMAIN}`, ...words]));
  return started.at(-1);
}

async function pageOf(server: Program) {
  const page = await connect(await server.waitForLine(/^(ws|http):\/\/127\.0\.0\.1:\d+\/$/), { WebSocket });
  onTestFinished(() => page.close());
  return page;
}

test('gateway serves the types of --idl on loopback, can be read-only, and ends cleanly', async () => {
  const server = run('gateway', '-p', '0', '--read-only', '--idl', projectPath('interop/peers/types.idl'));
  const page = await pageOf(server);
  await page.subscribe('xrce://Square', () => undefined, { type: 'ShapeType' });
  expect(await page.list()).toMatchObject([{ resource: 'xrce://Square', typeName: 'ShapeType', readers: 1 }]);
  await expect(page.put('xrce://Square', {})).rejects.toThrow('read-only');
  expect(await server.stop('SIGINT')).toBe(0);
});

test.each([
  ['--allow-origin', 'localhost', 'is not an origin'],
  ['--limit', 'pages=1', 'none of the limits maxPages'],
  ['--token', '', 'must not be empty'],
  ['--host', '', 'must not be empty'],
])('gateway %s "%s" is wrong usage', async (option, value, words) => {
  const server = run('gateway', option, value);
  expect([await server.exited(), server.stderr]).toEqual([2, expect.stringContaining(words)]);
});

test('shapes serves its page with every file that it needs', async () => {
  const url = await run('shapes', '-p', '0').waitForLine('http://127.0.0.1:');
  const wanted = new Set([url]);
  for (const address of wanted) {
    const response = await fetch(address);
    expect([address, response.status]).toEqual([address, 200]);
    expect(response.headers.get('content-security-policy')).toMatch("default-src 'self'");
    for (const [, path] of (await response.text()).matchAll(/(?:src=|href=|from )["']([^#"']+\.\w+)["']/g)) {
      const next = new URL(path, address);
      expect(next.origin).toBe(new URL(url).origin);
      wanted.add(next.href);
    }
  }
  expect(wanted).toContain(`${url}xrce-agent/gateway/browser/channel.js`);
});

test('a shape that also serves a final reader is one healthy, typed writer to doctor and sub', async () => {
  const page = await pageOf(run('shapes', '-p', '0'));
  await using peer = await DomainParticipant.create({
    domainId: DOMAIN,
    localhostOnly: true,
    logger: { warn() {} },
  });
  const idl = '@final struct ShapeType { @key string<128> color; long x; long y; long shapesize; };';
  const reader = peer.createReader(peer.createTopic('Square', parseIdl(idl).get('ShapeType')));
  const writer = await page.createWriter('Square', { type: 'ShapeType', anyVariant: true });
  let x = 0;
  const timer = setInterval(() => writer.write({ color: 'RED', x: x++ }).catch(() => undefined), 50);
  onTestFinished(() => clearInterval(timer));
  await reader.waitForData();
  const lines = await run('sub', 'Square', '--count', '6', '--timeout', '50').succeeded();
  expect(new Set(lines.map((line) => JSON.parse(line).x)).size).toBe(6);
  const report = await run('doctor', 'Square', '--json').succeeded();
  expect(report.join('')).not.toMatch(/representation|extensibility|"error"/i);
});
