/** The Zenoh-draft broker: what routing costs as resources grow, and how fast it forwards beside a bare relay. */
import { setImmediate as turn, setTimeout as sleep } from 'node:timers/promises';
import {
  UdpTransport,
  ZenohBroker,
  ZenohClient,
  type Connector,
  type Transport,
  type TransportListener,
  type ZenohClientOptions,
  type ZenohPublisher,
} from '../../xrce-agent/index.js';
import { starling, thisHost } from '../harness/index.js';
import { program } from './contenders.js';
import { figure, median, printTable } from './table.js';

const payload = Buffer.alloc(32);
const SIZES = [1000, 10_000];
/** Traffic on all of 10,000 resources also outgrows the processor's cache, so both are shown. */
const CASES: [name: string, byName: boolean, busy: number][] = [
  ['StreamData, traffic on 1,000', false, 1000],
  ['StreamData, traffic on all', false, Infinity],
  ['WriteData, traffic on 1,000', true, 1000],
  ['WriteData, traffic on all', true, Infinity],
];
const ROUNDS = 5;
const SAMPLES = 20_000;
const SECONDS = 1;

/** A transport in memory that times the broker on each batch of samples. */
class TimedTransport implements Transport {
  readonly name = 'memory';
  /** Milliseconds for each byte of each batch. Their median is not thrown by another process's turn. */
  costs: number[] = [];
  bytes = 0;
  private listener: TransportListener | undefined;

  async open(listener: TransportListener): Promise<void> {
    this.listener = listener;
  }

  async close(): Promise<void> {}

  connector(id: string): Connector {
    return async (onMessage) => {
      const link = { id, send: (batch: Uint8Array) => queueMicrotask(() => onMessage(batch)) };
      const hand = (batch: Uint8Array): void => {
        const start = performance.now();
        this.listener?.onMessage(batch, link);
        if (id !== 'source') return;
        this.costs.push((performance.now() - start) / batch.length);
        this.bytes += batch.length;
      };
      return { send: (batch) => queueMicrotask(() => hand(batch)), close: async () => undefined };
    };
  }
}

interface House {
  /** Nanoseconds of the broker's time for each sample, with traffic on at most `busy` resources. */
  measure(byName: boolean, busy: number): Promise<number>;
  close(): Promise<unknown>;
}

/** Every resource has a publisher and a subscriber, and every tenth subscription has a wildcard. */
async function house(size: number, domainId: number): Promise<House> {
  const transport = new TimedTransport();
  const broker = await ZenohBroker.start({
    transports: [transport],
    network: { domainId, localhostOnly: true },
  });
  const [source, sink] = await Promise.all(
    ['source', 'sink'].map((id) => ZenohClient.connect(transport.connector(id), { lease: Infinity })),
  );
  const uris = Array.from({ length: size }, (_, i) => `xrce://house/${i % 100}/room${i}/Light`);
  let received = 0;
  const publishers: ZenohPublisher[] = [];
  for (const [i, uri] of uris.entries()) {
    const subscribed = sink.subscribe(i % 10 === 0 ? uri.replace('Light', '*') : uri, () => received++);
    publishers.push((await Promise.all([source.publisher(uri), subscribed]))[0]);
  }
  return {
    async measure(byName, busy) {
      transport.costs = [];
      transport.bytes = received = 0;
      for (let n = 0; n < SAMPLES; n++) {
        const i = (n * 7919) % Math.min(size, busy);
        await (byName ? source.write(uris[i], payload) : publishers[i].write(payload));
      }
      while (received < SAMPLES) await turn();
      return (median(transport.costs) * transport.bytes * 1e6) / SAMPLES;
    },
    close: () => Promise.all([source.close(), sink.close()]).then(() => broker.close()),
  };
}

async function routing(): Promise<void> {
  const houses = await Promise.all(SIZES.map((size, i) => house(size, i + 1)));
  const rows = [['Routing, ns a sample', ...SIZES.map((size) => `${figure(size)} resources`), 'Ratio']];
  for (const [name, byName, busy] of CASES) {
    const times = houses.map((): number[] => []);
    for (let round = 0; round <= ROUNDS; round++) {
      for (const [i, each] of houses.entries()) times[i].push(await each.measure(byName, busy));
    }
    const [few, many] = times.map((rounds) => median(rounds.slice(1)));
    rows.push([name, figure(few), figure(many), (many / few).toFixed(2)]);
  }
  await Promise.all(houses.map((each) => each.close()));
  printTable(rows);
}

/** Each sample that arrives sends the next, so that a fixed number are on their way and none is dropped. */
class Loop {
  private count = 0;
  private send: (() => void) | undefined;

  readonly arrived = (): void => {
    this.count++;
    this.send?.();
  };

  async rate(send: () => void, inFlight: number): Promise<number> {
    this.send = send;
    for (let i = 0; i < inFlight; i++) send();
    const rates: number[] = [];
    for (let round = 0; round < 4; round++) {
      const [start, before] = [performance.now(), this.count];
      await sleep(SECONDS * 1000);
      rates.push(((this.count - before) * 1000) / (performance.now() - start));
    }
    this.send = undefined;
    return median(rates.slice(1));
  }
}

async function bareRate(): Promise<number> {
  const loop = new Loop();
  const transport = new UdpTransport({ port: 7001, host: '127.0.0.1' });
  await transport.open({ onMessage: loop.arrived, onLinkClosed: () => undefined, onLog: () => undefined });
  const relay = transport.link('127.0.0.1', 7000);
  return loop.rate(() => relay.send(payload), 64).finally(() => transport.close());
}

async function brokerRate(options: ZenohClientOptions, reliable: boolean, inFlight: number): Promise<number> {
  const loop = new Loop();
  const [source, sink] = await Promise.all([0, 1].map(() => ZenohClient.connect('udp/127.0.0.1', options)));
  await sink.subscribe('xrce://bench/Data', loop.arrived);
  const publisher = await source.publisher('xrce://bench/Data', { reliable });
  const rate = await loop.rate(() => void publisher.write(payload), inFlight);
  await source.close();
  await sink.close();
  return rate;
}

async function forwarding(): Promise<void> {
  const host = thisHost();
  try {
    host.spawn([...starling, 'zenoh', '--quiet', '--localhost-only']);
    await host.spawn([...program('bare-relay'), '7000', '7001']).waitForLine('ready');
    const bare = await bareRate();
    const rates: [string, number][] = [
      ['Bare node:dgram relay, a datagram each', bare],
      ['Broker, best effort, a datagram each', await brokerRate({ mtu: 48 }, false, 64)],
      ['Broker, best effort, packed', await brokerRate({}, false, 512)],
      ['Broker, reliable, packed', await brokerRate({}, true, 512)],
    ];
    const head = [`Forwarding ${payload.length} bytes`, 'Samples/s', 'Against bare'];
    printTable([head, ...rates.map(([name, rate]) => [name, figure(rate), (rate / bare).toFixed(2)])]);
  } finally {
    await host.close();
  }
}

export async function run(): Promise<void> {
  await routing();
  console.log();
  await forwarding();
}
