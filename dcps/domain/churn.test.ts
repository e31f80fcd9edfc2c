import { expect, it } from 'vitest';
import { census, survivors } from '../testing/census.js';
import { ALL, Blob, World } from '../testing/world.js';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const quiet = { localDiscovery: false, linger: 0 };
const lively = { ...ALL, liveliness: { leaseDuration: 30_000 }, deadline: 60_000 };

it('a day of participants that come and go leaves no state behind', async () => {
  const world = new World(24);
  const { net } = world;
  net.faults = { loss: 0.05, duplication: 0.02, jitter: 2 };
  const resident = await world.join({ ...quiet, logger: { warn() {} } });
  const writer = resident.createWriter(resident.topic, { history: 1, durability: 'transient-local' });
  const blobs = resident.createReader(resident.createTopic('Blobs', Blob), ALL);
  const readers = [
    resident.createReader(resident.topic, { ...lively, ignoreLocal: true }),
    resident.createReader(resident.topic, { durability: 'transient-local', ignoreLocal: true }),
    blobs,
    ...(['DCPSParticipant', 'DCPSPublication', 'DCPSSubscription', 'DCPSTopic'] as const).map((name) =>
      resident.builtinReader(name),
    ),
  ];
  for (const reader of readers) reader.on('data', () => reader.take());
  const met: WeakRef<object>[] = [];
  resident.discovery.on('participant', (data, change) => change === 'added' && met.push(new WeakRef(data)));

  async function visit(n: number) {
    const guest = await world.join(quiet);
    const own = guest.createWriter(guest.topic, { ...lively, durability: 'transient-local' });
    const large = guest.createWriter(guest.createTopic('Blobs', Blob), ALL);
    const reader = guest.createReader(
      guest.createContentFilteredTopic('Few', guest.topic, `value >= ${n}`),
      ALL,
    );
    // A topic of its own, a near miss of QoS, and a type that has to be fetched.
    guest.createWriter(guest.createTopic(`Own${n}`, Blob));
    guest.createReader(guest.topic, { ownership: 'exclusive' });
    guest.createWriter(guest.createTopic('Readings', Blob));
    const passing = resident.createReader(resident.topic, ALL);
    await world.settle(
      Promise.all([own.waitForReaders(4), large.waitForReaders(), writer.waitForReader(reader.guid)]),
    );
    await Promise.all([own.write({ id: n, value: n }), writer.write({ id: 0, value: n })]);
    await world.settle(Promise.all([own.waitForAcknowledgments(), writer.waitForAcknowledgments()]));
    await large.write({ n, bytes: new Uint8Array(60_000) });
    await world.run(0.5);
    if (n % 4 === 0) {
      net.partition(guest.host, resident.host, { oneWay: n % 8 === 0 });
      net.advance(12_000);
      net.heal();
      await world.run(3000);
    }
    // Every other guest is killed in the middle of its sample.
    if (n % 2 === 0) {
      await world.settle(guest.close());
      await world.run(0);
      expect([guest.host.pendingEvents, guest.host.sockets.size]).toEqual([0, 0]);
    }
    net.removeHost(guest.host);
    await world.settle(passing.close());
  }

  let visits = 0;
  /** Guests come for the first hours, and the last is left for every memory of them to run out. */
  async function live(hours: number) {
    const end = net.now + hours * HOUR;
    while (net.now < end) {
      if (net.now < end - 1.1 * HOUR) await visit(++visits);
      for (let minutes = 0; minutes < 15; minutes++) {
        net.advance(MINUTE);
        await world.run(0);
      }
    }
    const sizes = census(resident, [resident.host]);
    // Warnings already given and spare buffers are kept on purpose, up to their limits.
    return { ...sizes, 'Reporter.warned': 0, 'SlabPool.idle': 0, timers: resident.host.pendingEvents };
  }

  const early = await live(3);
  const late = await live(21);
  expect(visits).toBeGreaterThan(80);
  expect(readers[0].counters.received).toBeGreaterThanOrEqual(visits);
  expect(late).toEqual(early);
  expect(late['Discovery.#endpoints']).toBe(4);
  expect(met.length).toBeGreaterThanOrEqual(visits);
  expect(await survivors(met)).toEqual([]);
  expect(resident.networkReport().counters.internalErrors).toBeUndefined();
}, 180_000);
