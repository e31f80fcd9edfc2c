/**
 * STARLING_ZHE is a folder with zhe's own example programs, unchanged, in its client configurations:
 * `large-udp`, `large-tcp` and `nbiot-udp`, each holding `pub`, `sub`, `throughput` and (for UDP) `roundtrip`.
 */
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { peerByPath, starling, withNetwork, type Host } from '../../interop/harness/index.js';

const folder = peerByPath('STARLING_ZHE');
const zhe = (host: Host, program: string, ...args: string[]) =>
  host.spawn(['stdbuf', '-oL', 'nice', join(folder, program), ...args]);

async function startBroker(host: Host, ...args: string[]) {
  const broker = host.spawn([...starling, 'zenoh', ...args]);
  await broker.waitUntil(() => broker.stderr.includes('listening'), 'the broker');
  return broker;
}

/** The counters that `pub` wrote, as `starling get` prints them. */
const counters = (lines: string[]) =>
  lines.map((line) => Number(Buffer.from(JSON.parse(line).value.value.slice(1)).toString()));
const consecutive = (numbers: number[]) => numbers.map((_, i) => numbers[0] + i);

describe.skipIf(!folder).concurrent("zhe's clients (need STARLING_ZHE)", () => {
  it.each([
    ['UDP, with loss', 'large-udp', ['-G', '', '-M', '']],
    ['TCP', 'large-tcp', ['-P', '0', '-X', '127.0.0.1:7447']],
  ])('publish and subscribe to each other over %s, in order', (_, build, args) =>
    withNetwork({ loss: build === 'large-udp' ? 5 : undefined }, async (net) => {
      const broker = await startBroker(net);
      const common = [...args, '-q', '-C', '64', '-D', '100'];
      const subscriber = zhe(net, `${build}/throughput`, '-s', ...common);
      const publisher = zhe(net, `${build}/throughput`, '-p', ...common);
      const report = /\[0\] (\d+) (\d+) \[/;
      await subscriber.waitForLines(report, 2);
      await publisher.waitForLine(/ pong \d+/);
      const [first, last] = [0, -1].map((at) =>
        report.exec(subscriber.matching(report).at(at)).slice(1).map(Number),
      );
      expect(last[0]).toBeGreaterThan(first[0]);
      expect(last[1], 'samples out of order').toBe(0);
      expect(broker.stderr).not.toContain('warning');
    }),
  );

  it('print what the simplest publisher writes, in the simplest subscriber', () =>
    withNetwork({}, async (net) => {
      await startBroker(net);
      const subscriber = zhe(net, 'large-udp/sub');
      // The subscriber blocks until a datagram comes, so it scouts only when another client's Scout wakes it late enough.
      await subscriber.waitForLine('Starting');
      zhe(net, 'large-udp/pub');
      await subscriber.waitForLines(/^\d+$/, 3);
      const numbers = subscriber.matching(/^\d+$/).map(Number);
      expect(numbers).toEqual(consecutive(numbers));
    }));

  it('publish to DDS with no URI and no lease', () =>
    withNetwork({}, async (net) => {
      await startBroker(net, '--resource', '2=xrce://field/Counter');
      const get = net.spawn([...starling, 'get', 'xrce://field/*', '--follow', '--count', '3']);
      zhe(net, 'nbiot-udp/pub');
      const lines = await get.succeeded();
      expect(JSON.parse(lines[0]).resource).toBe('xrce://field/Counter');
      expect(counters(lines)).toEqual(consecutive(counters(lines)));
    }));

  it('echo a value from DDS, also after the broker was killed and started again', () =>
    withNetwork({}, async (net) => {
      zhe(net, 'large-udp/roundtrip', 'pong');
      const get = net.spawn([...starling, 'get', 'xrce://id/4', '--follow']);
      for (const value of [[1, 2, 3], [4]]) {
        const broker = await startBroker(net);
        await net.run([
          ...starling,
          'put',
          'xrce://id/2',
          JSON.stringify({ value }),
          '--type',
          'DDS::Bytes',
          '--timeout',
          '60',
        ]);
        await get.waitForLine(JSON.stringify({ resource: 'xrce://id/4', value: { value } }));
        await broker.stop('SIGKILL');
      }
      expect(get.lines).toHaveLength(2);
    }));
});
