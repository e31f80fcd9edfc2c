import { expect, test } from 'vitest';
import { type Host, malformedDuring, withNetwork } from './index.js';

const evaluate = async (host: Host, expression: string) =>
  (await host.run([process.execPath, '-p', expression]))[0];
const interfaces = 'Object.keys(os.networkInterfaces()).join()';

test('a private network has loopback and lan0, or loopback alone', async () => {
  expect(await withNetwork({}, (host) => evaluate(host, interfaces))).toBe('lo,lan0');
  expect(await withNetwork({ loopback: true }, (host) => evaluate(host, interfaces))).toBe('lo');
});

test('multicast reaches the second host, less the loss', () =>
  withNetwork({ loss: 50 }, async (first) => {
    const second = await first.addSecondHost();
    const listener = second.spawn([
      process.execPath,
      '-e',
      `const socket = dgram.createSocket('udp4').on('message', (text) => console.log('got ' + text));
       socket.bind(7400, () => { socket.addMembership('239.255.0.1'); console.log('ready'); });`,
    ]);
    await listener.waitForLine('ready');
    first.spawn([
      process.execPath,
      '-e',
      `const socket = dgram.createSocket('udp4');
       for (let i = 0; i < 200; i++) socket.send(i < 160 ? 'data' : 'end', 7400, '239.255.0.1');`,
    ]);
    await listener.waitForLine('got end');
    expect(listener.matching('got data').length).toBeGreaterThan(30);
    expect(listener.matching('got data').length).toBeLessThan(130);
  }));

test('the capture check notices a HEARTBEAT that is cut short', () =>
  withNetwork({}, async (network) => {
    const header = `5254505302050000${'01'.repeat(12)}`;
    const datagrams = [`${header}09030000`, `${header}07011c0000000000`];
    const script = `const socket = dgram.createSocket('udp4');
      for (const hex of ${JSON.stringify(datagrams)}) socket.send(Buffer.from(hex, 'hex'), 7410, '127.0.0.1');
      socket.unref();`;
    const complaints = await malformedDuring(network, () => network.run([process.execPath, '-e', script]));
    expect(complaints).toHaveLength(1);
  }));
