/** The broker on real sockets and lines, on loopback. */
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { folderWith } from '../../interop/harness/testing/folder.js';
import { overSerial } from '../transports/index.js';
import { hasSocat, plugIn } from '../transports/testing/cable.js';
import { ZenohBroker, ZenohClient, zenohFramings } from './index.js';

const patience = { timeout: 50_000 };
const network = { domainId: 100, localhostOnly: true };

function closing<T extends { close(): Promise<void> }>(it: T): T {
  onTestFinished(() => it.close());
  return it;
}

async function listen(client: ZenohClient, selection: string) {
  const seen: Buffer[] = [];
  await client.subscribe(selection, ({ payload }) => seen.push(Buffer.from(payload)), patience);
  return seen;
}

it('joins UDP and TCP clients, also after it is restarted under them', async () => {
  let broker = closing(await ZenohBroker.start({ port: 0, network }));
  const { port } = broker;
  await expect(ZenohBroker.start({ port, network })).rejects.toThrow(String(port));
  await vi.waitFor(
    async () =>
      expect(await ZenohClient.scout({ address: '127.0.0.1', port, timeout: 60 })).toEqual([
        `udp/127.0.0.1:${port}`,
      ]),
    patience,
  );
  const [udp, tcp] = await Promise.all(
    ['udp', 'tcp'].map(async (it) => closing(await ZenohClient.connect(`${it}/127.0.0.1:${port}`, patience))),
  );
  const [atUdp, atTcp] = [await listen(udp, 'xrce://a/*'), await listen(tcp, 'xrce://a/*')];
  const large = Buffer.from(Array.from({ length: 200_000 }, (_, i) => i % 251));
  for (const round of [1, 2]) {
    await Promise.all([udp.write('xrce://a/b', large), tcp.write('xrce://a/c', Buffer.of(round))]);
    await vi.waitUntil(() => atUdp.length === round && atTcp.length === round, patience);
    if (round === 2) break;
    await Promise.all([udp.flush(), tcp.flush()]);
    await broker.close();
    broker = closing(await ZenohBroker.start({ port, network }));
    await vi.waitUntil(
      () => broker.report().sessions.filter(({ subscribers }) => subscribers === 1).length === 2,
      patience,
    );
  }
  expect(atUdp).toEqual([Buffer.of(1), Buffer.of(2)]);
  expect(atTcp.map((it) => it.equals(large))).toEqual([true, true]);
});

it.skipIf(!hasSocat).each(['crc', 'none'] as const)(
  'serves a serial line with %s framing and an MTU of 20 (needs socat)',
  async (framing) => {
    const folder = folderWith();
    const [device, other] = ['broker', 'device'].map((name) => join(folder, name));
    const unplug = await plugIn(device, other);
    onTestFinished(unplug);
    const broker = closing(await ZenohBroker.start({ port: 0, network, serial: [{ device, framing }] }));
    const line =
      framing === 'crc' ? `serial/${other}` : overSerial(other, undefined, { framing: zenohFramings.none });
    const serial = closing(await ZenohClient.connect(line, { mtu: 20, ...patience }));
    const udp = closing(await ZenohClient.connect(`udp/127.0.0.1:${broker.port}`, patience));
    const [atSerial, atUdp] = [await listen(serial, 'xrce://robot/**'), await listen(udp, 'xrce://robot/**')];
    const payload = Buffer.from('longer than one batch of twenty bytes');
    await Promise.all([serial, udp].map((client) => client.write('xrce://robot/motor/Speed', payload)));
    await vi.waitFor(() => expect([atSerial, atUdp]).toEqual([[payload], [payload]]), patience);
  },
);
