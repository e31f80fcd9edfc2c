import { expect, test } from 'vitest';
import { type Host, withNetwork } from './index.js';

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
