import { describe, expect, test } from 'vitest';
import { createRtpsParticipant, defaultPolicies, OptionError, vendorName } from './index.js';
import { createNode, payload, upTo } from './testing/node.js';
import { SimNetwork } from './testing/sim-network.js';

type Node = Awaited<ReturnType<typeof createNode>>;

/** Sends a few samples from one node to the other on a new topic. */
async function exchange(net: SimNetwork, from: Node, to: Node, limit = 1000) {
  const topic = `t${net.random()}`;
  const [writer, reader] = [from.writer(topic), to.reader(topic)];
  await net.runUntil(() => writer.ready.size > 0, limit);
  writer.stream([1, 2, 3], () => 20_000);
  await net.runUntil(() => writer.settled, limit);
  expect(reader.got).toEqual([1, 2, 3]);
  return { writer, reader };
}

function destinations(net: SimNetwork) {
  const seen = new Set<string>();
  net.filter = ({ address }) => void seen.add(address);
  return seen;
}

test('a participant that closes before anyone has answered still says goodbye without multicast', async () => {
  const net = new SimNetwork();
  const host = net.addHost();
  const staying = await createNode(host, { localhostOnly: true });
  await net.runFor(5000);
  const brief = await createNode(host, { localhostOnly: true });
  await net.settle(brief.engine.close());
  await net.runFor(100);
  expect(staying.events).toEqual(['participant left']);
});

describe('participants find each other', () => {
  test('within 5 s at 20% loss, whatever the seed', async () => {
    for (const seed of upTo(25)) {
      const net = new SimNetwork({ seed });
      net.faults = { loss: 0.2 };
      const first = await createNode(net.addHost());
      await net.runFor(seed * 300);
      await exchange(net, first, await createNode(net.addHost()), 5000);
    }
  });

  test.each([
    ['with loopback alone', { addresses: [] }, {}],
    ['in localhost-only mode', {}, { localhostOnly: true }],
    ['over IPv6 loopback', {}, { localhostOnly: true, families: ['ipv6'] }],
  ])('%s, and send nowhere else', async (_name, hostOptions, options) => {
    const net = new SimNetwork();
    const seen = destinations(net);
    const host = net.addHost(hostOptions);
    await exchange(net, await createNode(host, options), await createNode(host, options));
    expect([...seen]).toEqual([expect.stringMatching(/^(127\.0\.0\.1|::1)$/)]);
  });

  test('when only one of them is localhost-only', async () => {
    const net = new SimNetwork();
    const host = net.addHost();
    const [open, confined] = [await createNode(host), await createNode(host, { localhostOnly: true })];
    await exchange(net, open, confined);
    await exchange(net, confined, open);
  });

  test('over IPv6 multicast', async () => {
    const net = new SimNetwork();
    const create = (n: number) =>
      createNode(net.addHost({ addresses: [`fd00::${n}/64`] }), { families: ['ipv6'] });
    await exchange(net, await create(1), await create(2));
  });

  test('through a peer list on one side, without multicast, at once', async () => {
    const net = new SimNetwork();
    net.multicast = false;
    const robot = net.addHost();
    net.names.set('robot', [robot.address]);
    const first = await createNode(robot);
    await net.runFor(6000);
    await exchange(net, first, await createNode(net.addHost(), { peers: ['robot'] }), 10);
  });

  test('and a name in the peer list may resolve later', async () => {
    const net = new SimNetwork();
    net.multicast = false;
    const seeker = await createNode(net.addHost(), { peers: ['robot'] });
    expect(seeker.warnings).toEqual([expect.stringContaining('Peer robot has no address yet')]);
    const robot = net.addHost();
    net.names.set('robot', [robot.address]);
    await exchange(net, seeker, await createNode(robot), 60_000);
  });

  test('on every interface, though multicast fails on one, which is said once', async () => {
    const net = new SimNetwork();
    const host = net.addHost({ addresses: ['172.17.0.1/16', '10.1.0.1/24', '10.2.0.1/24'] });
    host.withoutMulticast.add('eth0');
    const node = await createNode(host);
    for (const address of ['10.1.0.2/24', '10.2.0.2/24']) {
      await exchange(net, node, await createNode(net.addHost({ addresses: [address] })));
    }
    await net.runFor(10_000);
    expect(node.warnings).toEqual([expect.stringContaining('Multicast fails on eth0')]);
    expect(
      node.engine
        .report()
        .interfaces.slice(0, 3)
        .map(({ multicast }) => multicast),
    ).toEqual(['fails', 'works', 'works']);
  });

  test('on the chosen interface alone, and the report says why', async () => {
    const net = new SimNetwork();
    const node = await createNode(net.addHost({ addresses: ['10.1.0.1/24', '10.2.0.1/24'] }), {
      interfaces: ['eth1'],
    });
    await createNode(net.addHost({ addresses: ['10.1.0.2/24'] }));
    await exchange(net, node, await createNode(net.addHost({ addresses: ['10.2.0.2/24'] })));
    expect(node.participants.size).toBe(1);
    expect(node.engine.report().interfaces.slice(0, 2)).toMatchObject([
      { name: 'eth0', used: false, reason: 'not named in interfaces' },
      { name: 'eth1', used: true, reason: 'named in interfaces' },
    ]);
  });

  test.each([0, 1])('when the reachable one of two addresses is announced at place %d', async (place) => {
    const net = new SimNetwork();
    const addresses = ['10.9.0.1/24'];
    addresses.splice(place, 0, '10.1.0.1/24');
    const near = await createNode(net.addHost({ addresses: ['10.1.0.2/24'] }));
    await exchange(net, near, await createNode(net.addHost({ addresses })));
    expect(near.engine.report().peers[0].locator?.address).toBe('10.1.0.1');
  });

  test('with an announced address, which does not disturb peers on the same host', async () => {
    const net = new SimNetwork();
    const host = net.addHost();
    const [inside, neighbour] = [
      await createNode(host, { announcedAddress: '192.0.2.7' }),
      await createNode(host),
    ];
    await exchange(net, neighbour, inside);
    expect([...neighbour.participants.values()][0].defaultUnicast.map(({ address }) => address)).toEqual([
      '192.0.2.7',
      host.address,
    ]);
  });

  test('only in one domain with one tag', async () => {
    const net = new SimNetwork();
    const node = await createNode(net.addHost(), { domainTag: 'lab' });
    await createNode(net.addHost());
    await createNode(net.addHost(), { domainId: 1, domainTag: 'lab' });
    await net.runFor(3000);
    expect([node.participants.size, node.count('otherDomains') > 0]).toEqual([0, true]);
  });

  test('a hundred on one host; past the indices, any port will do only with multicast', async () => {
    const net = new SimNetwork();
    const host = net.addHost();
    const engines = [];
    for (let i = 0; i < 100; i++) engines.push(await createRtpsParticipant({ localhostOnly: true }, host));
    expect(engines.map((engine) => engine.report().participantIndex)).toEqual(upTo(100, 0));
    await expect(
      createRtpsParticipant({ localhostOnly: true, maxParticipantIndex: 9 }, host),
    ).rejects.toThrow(
      'participant indices 0 to 9 of domain 0 (UDP ports 7410 to 7429) are all taken; raise maxParticipantIndex',
    );
    const extra = () => createNode(host, { maxParticipantIndex: 9 });
    await exchange(net, await extra(), await extra());
  });
});

describe('a match', () => {
  async function matched(options = {}) {
    const net = new SimNetwork();
    const hosts = [net.addHost(), net.addHost()];
    const nodes = [await createNode(hosts[0], options), await createNode(hosts[1], options)];
    return { net, hosts, nodes, ...(await exchange(net, nodes[0], nodes[1])) };
  }

  test('uses unicast for user data, also with a second reader', async () => {
    const { net, nodes } = await matched();
    const writer = nodes[0].writer();
    for (const node of [nodes[1], await createNode(net.addHost())]) node.reader();
    await net.runUntil(() => writer.ready.size === 2);
    const seen = new Set<string>();
    net.filter = ({ address, bytes }) => void (bytes.length > 900 && seen.add(address));
    writer.write(1, 1000);
    await net.runUntil(() => writer.settled);
    expect(seen).toEqual(new Set(['10.0.0.2', '10.0.0.3']));
  });

  test.each([0, 1])('survives a change of address on side %d', async (side) => {
    const { net, hosts, nodes, writer, reader } = await matched();
    hosts[side].setAddresses([]);
    await net.runFor(3000);
    hosts[side].setAddresses(['10.0.7.7/16']);
    writer.write(4);
    await net.runUntil(() => writer.settled, 5000);
    expect([reader.got, nodes[0].events, nodes[1].events]).toEqual([[1, 2, 3, 4], [], []]);
  });

  test('survives a stepped wall clock and a blocked event loop', async () => {
    const { net, hosts, nodes, writer, reader } = await matched();
    for (const offset of [3_600_000, -3_600_000]) {
      hosts[0].clockOffset = offset;
      await net.runFor(15_000);
    }
    hosts[0].freeze(8000);
    await net.runFor(20_000);
    writer.write(4);
    await net.runUntil(() => writer.settled, 100);
    expect([reader.got, nodes[0].events, nodes[1].events]).toEqual([[1, 2, 3, 4], [], []]);
  });

  test('is not blamed on the peer when it is we who were frozen for longer than the lease', async () => {
    const { net, hosts, nodes } = await matched();
    hosts[0].freeze(30_000);
    await net.runFor(35_000);
    expect([nodes[0].events, nodes[1].events]).toEqual([[], ['writer lost', 'participant lost']]);
    await exchange(net, nodes[0], nodes[1]);
  });

  test('ends at once on a goodbye, after the data before it, and leaves no timer or socket', async () => {
    const { net, hosts, nodes, writer, reader } = await matched();
    await net.runFor(100);
    writer.write(4);
    await nodes[0].engine.close();
    await net.runFor(1);
    expect([reader.got, nodes[1].events]).toEqual([
      [1, 2, 3, 4],
      ['writer left', 'participant left'],
    ]);
    expect([hosts[0].pendingEvents, hosts[0].sockets.size]).toEqual([0, 0]);
  });

  test('ends with the lease when the peer is killed, which frees the writer', async () => {
    const { net, hosts, nodes, writer } = await matched({ leaseDuration: 3000 });
    hosts[1].kill();
    const killedAt = net.now;
    writer.write(4);
    await net.runUntil(() => writer.settled);
    expect(net.now - killedAt).toBeCloseTo(3000, -2);
    expect(nodes[0].events).toEqual(['reader lost', 'participant lost']);
  });

  test('is not waited for when the other side has refused it', async () => {
    const { net, nodes, writer, reader } = await matched();
    const refusing = nodes[1].reader('refused');
    const refused = nodes[0].writer('refused');
    refusing.endpoint.match = () => undefined;
    await net.runFor(10);
    refused.write(1);
    await net.runUntil(() => refused.settled, 7000);
    expect(nodes[0].warnings).toEqual([expect.stringContaining('has never answered it')]);
    expect([writer.settled, reader.got, refusing.got]).toEqual([true, [1, 2, 3], []]);
  });

  test('carries liveliness, user data and type lookup', async () => {
    const { net, nodes, writer, reader } = await matched();
    nodes[0].writer('leased', { liveliness: { kind: 'automatic', leaseDuration: 900 } });
    nodes[0].engine.assertLiveliness();
    writer.endpoint.assertLiveliness();
    nodes[0].engine.setUserData(Uint8Array.of(7));
    expect(nodes[1].engine.requestTypes(nodes[0].engine.data.prefix, () => payload(42, 9000))).toBe(true);
    await net.runFor(1000);
    expect(nodes[1].events.sort()).toEqual([
      ...Array(4).fill('automatic'),
      'manual-by-participant',
      'reply 42',
    ]);
    const [seen] = nodes[1].participants.values();
    expect([reader.asserted, seen.userData, vendorName(seen)]).toEqual([1, Uint8Array.of(7), 'Starling DDS']);
  });
});

test('every policy reaches the peer, and each peer gets its own type information', async () => {
  const net = new SimNetwork();
  const node = await createNode(net.addHost());
  const forms = { old: Uint8Array.of(1, 1, 1, 1), new: Uint8Array.of(2, 2, 2, 2) };
  node.engine.tailorTypeInformation((_endpoint, { name }) => forms[name]);
  const limits = { maxSamples: 9, maxInstances: Infinity, maxSamplesPerInstance: 3 };
  const qos = {
    ...defaultPolicies('writer'),
    maxBlockingTime: Infinity,
    durability: 'transient',
    durabilityService: { cleanupDelay: 0.001, history: 'keep-all', ...limits },
    history: 3,
    resourceLimits: limits,
    deadline: 33.333333,
    latencyBudget: 1,
    liveliness: { kind: 'manual-by-topic', leaseDuration: 1500 },
    ownership: 'exclusive',
    ownershipStrength: -4,
    destinationOrder: 'by-source',
    lifespan: 86_400_000,
    partition: ['a', '', 'größe*'],
    presentation: { accessScope: 'group', coherentAccess: true, orderedAccess: false },
    transportPriority: 5,
    autodispose: false,
    dataRepresentation: ['xcdr2', 'xcdr1'],
    userData: new Uint8Array(5000).fill(1),
    topicData: Uint8Array.of(2),
    groupData: Uint8Array.of(3, 4),
  } as const;
  const { endpoint, description } = node.writer('t', qos);
  endpoint.announce({ ...description, typeInformation: forms.new });
  const peers = await Promise.all(['old', 'new', 'none'].map((name) => createNode(net.addHost(), { name })));
  await net.runFor(100);
  const seen = () => peers.map(({ endpoints }) => endpoints.get(endpoint.guid));
  expect(seen().map((data) => data?.qos)).toEqual([qos, qos, qos]);
  expect(seen().map((data) => data?.typeInformation)).toEqual([forms.old, forms.new, undefined]);

  forms.old = forms.new;
  node.engine.reintroduce(endpoint.guid, ({ name }) => name === 'old');
  await net.runFor(100);
  expect(seen().map(Boolean)).toEqual([false, true, true]);
  await net.runFor(200);
  expect(peers.map(({ events }) => events)).toEqual([['writer left'], [], []]);
  expect(seen()[0]?.typeInformation).toEqual(forms.new);
});

test('limits on remote participants and endpoints are named', async () => {
  const net = new SimNetwork();
  const node = await createNode(net.addHost(), {
    limits: { maxRemoteParticipants: 2, maxRemoteEndpoints: 3 },
  });
  for (let i = 0; i < 3; i++) {
    const other = await createNode(net.addHost());
    other.writer();
    other.writer();
    await net.runFor(500);
  }
  expect([node.participants.size, node.endpoints.size]).toEqual([2, 3]);
  expect(node.warnings.join()).toMatch(/maxRemoteEndpoints \(3\).*maxRemoteParticipants \(2\)/);
});

test('a short receive buffer is reported with the setting to change', async () => {
  const node = await createNode(new SimNetwork().addHost({ maxReceiveBuffer: 212_992 }));
  const { receiveBuffer, counters } = node.engine.report();
  expect(receiveBuffer).toEqual({ requested: 4_194_304, granted: 212_992 });
  expect(counters.shortReceiveBuffer.explanation).toContain('net.core.rmem_max=4194304');
});

test.each([
  [{ domainId: 233 }, 'domainId is 233, but must be an integer from 0 to 232'],
  [{ domainId: '1' }, 'domainId is "1", but must be an integer'],
  [
    { interfaces: ['wlan9'] },
    'an entry of interfaces is "wlan9", but must be one of eth0 (10.0.0.1), lo (127.0.0.1)',
  ],
  [{ peers: ['robot:99999'] }, 'a peer is "robot:99999", but must be host, host:port or [v6 address]:port'],
  [{ peers: 'robot' }, 'peers is "robot", but must be a list of hosts'],
  [
    { peers: ['10.0.0.9'], localhostOnly: true },
    'peer 10.0.0.9 cannot be reached, because only loopback is in use',
  ],
  [{ leaseDuration: NaN }, 'leaseDuration is NaN, but must be at least 100 milliseconds'],
  [{ limits: { writerWindow: 0 } }, 'limits.writerWindow is 0, but must be an integer from 1'],
])('the mistake in %j is named, and no socket stays open', async (options, message) => {
  const host = new SimNetwork().addHost();
  const failure = await createRtpsParticipant(options, host).catch((error) => error);
  expect(failure).toBeInstanceOf(OptionError);
  expect([failure.message, host.sockets.size]).toEqual([expect.stringContaining(message), 0]);
});
