import { beforeAll, describe, expect, test } from 'vitest';
import { buildCyclonePeer, requireInstalled, starling, withNetwork } from '../harness/index.js';
import { cyclone, cycloneHead, fastDds, isAbsent, openDds, starlingPeer, startPeer } from '../peers/index.js';
import { buildCycloneNode, buildFastDdsNode } from '../ros2/peers.js';

let changedCyclone;
let rosNodes;

beforeAll(async () => {
  const files = ['interop/diagnostics/types.idl', 'interop/peers/protocol.h', 'interop/peers/cyclone/peer.c'];
  const changed = await buildCyclonePeer({ name: 'cyclone-changed', files });
  changedCyclone = { ...cyclone, command: async () => [changed] };
  await Promise.all([cyclone.command(), fastDds.command()]);
  rosNodes = await Promise.all([buildCycloneNode(), buildFastDdsNode()]);
});

const json = async (host, ...args) => JSON.parse((await host.run([...starling, ...args, '--json'])).join(''));
const doctor = (host, ...args) => json(host, 'doctor', '--wait', '4', ...args);
const vendorsOf = ({ parties }) => parties.map(({ role, participant }) => `${role} ${participant.vendor}`);

function keepWriting(writer) {
  const timer = setInterval(() => writer.send('write 1 2 30'), 200);
  writer.child.on('exit', () => clearInterval(timer));
}

const drop = (host, rule) =>
  host.run([
    'sh',
    '-ec',
    `PATH=$PATH:/usr/sbin:/sbin
     nft add table inet staged
     nft add chain inet staged input '{ type filter hook input priority 0; }'
     nft add rule inet staged input ${rule} drop`,
  ]);

// With shapes, the Fast DDS peer announces type information that Cyclone DDS refuses.
const keyed = { type: 'KeyedSeq' };
const shapes = { type: 'ShapeType' };
const qos = (policy, offered, requested) => ({ code: 'incompatible-qos', policy, offered, requested });

describe.concurrent('starling doctor', () => {
  test('names each mismatch that the peers themselves refuse, and nothing else', () =>
    withNetwork({}, async (net) => {
      // Topic, writer, its settings, reader, its settings, finding.
      const faults = [
        [
          'Reliability',
          cyclone,
          { reliability: 'best-effort' },
          fastDds,
          {},
          qos('reliability', 'best-effort', 'reliable'),
        ],
        [
          'Durability',
          fastDds,
          {},
          cyclone,
          { durability: 'transient-local' },
          qos('durability', 'volatile', 'transient-local'),
        ],
        [
          'Deadline',
          cyclone,
          { deadline: 500 },
          cyclone,
          { deadline: 100 },
          qos('deadline', '500 ms', '100 ms'),
        ],
        ['Ownership', fastDds, { strength: 3 }, fastDds, {}, qos('ownership', 'exclusive', 'shared')],
        [
          'Liveliness',
          cyclone,
          {},
          starlingPeer,
          { liveliness: 'manual-by-topic' },
          qos('liveliness', 'automatic (lease Infinity)', 'manual-by-topic (lease Infinity)'),
        ],
        [
          'Partition',
          fastDds,
          { partition: 'lab' },
          cyclone,
          { partition: 'field' },
          { code: 'partition', offered: '["lab"]', requested: '["field"]' },
        ],
        [
          'TypeName',
          cyclone,
          shapes,
          fastDds,
          {},
          { code: 'type-name', offered: '"ShapeType"', requested: '"KeyedSeq"' },
        ],
        ['Announcement', fastDds, shapes, cyclone, shapes, { code: 'type-information' }],
        [
          'Member',
          cyclone,
          shapes,
          changedCyclone,
          shapes,
          { code: 'type', detail: expect.stringMatching(/shapesize.*(int16.*int32|int32.*int16)/) },
        ],
      ];
      const readers = await Promise.all(
        faults.map(async ([topic, writer, offered, reader, requested]) => {
          await startPeer(net, writer, 'pub', topic, { ...keyed, ...offered });
          return startPeer(net, reader, 'sub', topic, { ...keyed, ...requested });
        }),
      );
      await startPeer(net, cyclone, 'pub', 'Temperature');
      await startPeer(net, fastDds, 'sub', 'Temperatrue');

      const { findings } = await doctor(net);
      for (const [topic, writer, , reader, , expected] of faults) {
        const found = findings.filter((finding) => finding.topic === topic);
        expect(found, topic).toMatchObject([{ severity: 'error', ...expected }]);
        expect(vendorsOf(found[0])).toEqual([`writer ${writer.name}`, `reader ${reader.name}`]);
      }
      expect(findings.slice(faults.length)).toMatchObject([
        { code: 'topic-name', offered: '"Temperature"', requested: '"Temperatrue"' },
      ]);
      expect(readers.flatMap((reader) => reader.matching('matched 1'))).toEqual([]);
    }));

  for (const writer of [cyclone, fastDds, cycloneHead, openDds]) {
    const needs = writer.variable ? ` (needs ${writer.variable})` : '';
    test.skipIf(isAbsent(writer))(
      `tells a silent writer of ${writer.name} from one that writes${needs}`,
      () =>
        withNetwork({}, async (net) => {
          const busy = await startPeer(net, writer, 'pub', 'Busy', keyed);
          const mute = await startPeer(net, writer, 'pub', 'Mute', keyed);
          const waiting = await startPeer(net, writer, 'pub', 'Unread', keyed);
          const readers = await Promise.all(
            ['Busy', 'Mute'].map((topic) =>
              startPeer(net, writer === fastDds ? cyclone : fastDds, 'sub', topic, keyed),
            ),
          );
          await Promise.all([busy, mute, ...readers].map((peer) => peer.waitForLine('matched 1')));
          keepWriting(busy);
          await readers[0].waitForLine('sample');

          const { findings, topics } = await doctor(net);
          expect(findings).toMatchObject([{ code: 'silent', topic: 'Mute' }]);
          expect(topics.map(({ state }) => state)).toEqual(['flowing', 'silent', 'no-reader']);
          expect(waiting.lines).toEqual(['ready']);
          expect([busy, mute].flatMap((peer) => peer.matching('incompatible'))).toEqual([]);
        }),
    );
  }

  for (const vendor of [cyclone, fastDds]) {
    test(`does not hold up a keep-all writer of ${vendor.name}, even when suspended`, () =>
      withNetwork({}, async (net) => {
        const writer = await startPeer(net, vendor, 'pub', 'Bulk', keyed);
        const reader = await startPeer(net, vendor, 'sub', 'Bulk', keyed);
        await reader.waitForLine('matched 1');
        const looking = net.spawn([...starling, 'doctor', '--wait', '60']);
        await writer.waitForLine('matched 2');
        looking.child.kill('SIGSTOP');
        writer.send(...Array.from({ length: 500 }, (_, i) => `write 1 ${i} 4000`), 'flush');
        await writer.waitForLine('flushed');
        // The probe is matched still, so it was not the end of its lease that let the writer go on.
        expect(writer.matching('matched').at(-1)).toBe('matched 2');
        looking.child.kill('SIGCONT');
        await reader.waitForLines('sample', 500);
      }));
  }

  test('names a participant that announces an address where it is not', () =>
    withNetwork({}, async (net) => {
      const far = await net.addSecondHost();
      const CYCLONEDDS_URI = '<General><ExternalNetworkAddress>10.77.0.99</ExternalNetworkAddress></General>';
      await far
        .spawn([...(await cyclone.command()), 'pub', 'Square'], { env: { CYCLONEDDS_URI } })
        .waitForLine('ready');
      const { findings } = await doctor(net);
      expect(findings).toMatchObject([
        {
          code: 'unreachable',
          detail: expect.stringMatching(/announces 10\.77\.0\.99.*come from 10\.77\.0\.2/),
        },
      ]);
    }));

  test('names a participant behind a firewall that lets only multicast in', () =>
    withNetwork({}, async (net) => {
      const far = await net.addSecondHost();
      await drop(far, 'ip daddr 10.77.0.2 meta l4proto udp');
      await startPeer(far, fastDds, 'pub', 'Square');
      const { findings } = await doctor(net);
      expect(findings).toMatchObject([{ code: 'unreachable', fix: expect.stringContaining('firewall') }]);
      expect(vendorsOf(findings[0])).toEqual(['participant Fast DDS']);
    }));

  test('names the interface on which multicast is blocked', () =>
    withNetwork({}, async (net) => {
      await drop(net, 'ip daddr 224.0.0.0/4');
      const { findings } = await doctor(net);
      expect(findings).toMatchObject([{ code: 'multicast', summary: expect.stringContaining('lan0') }]);
    }));

  test("reports nothing on ddsperf's network", () =>
    withNetwork({}, async (net) => {
      requireInstalled('ddsperf');
      const modes = [['pub', '20Hz'], ['sub'], ['ping', '5Hz'], ['pong']];
      const programs = modes.map((mode) => net.spawn(['ddsperf', '-D', '100', ...mode]));
      await Promise.all(programs.map((program) => program.waitForLines(/: new/, 4)));
      expect(await doctor(net)).toMatchObject({ findings: [], participants: 4 });
      expect(await doctor(net, 'DDSPerfRDataKS')).toMatchObject({ topics: [{ state: 'flowing' }] });
    }));

  test('reports nothing on a network like that of ROS 2', () =>
    withNetwork({}, async (net) => {
      const far = await net.addSecondHost();
      const left = net.spawn([rosNodes[0], '0', 'arm1', 'jazzy']);
      const right = far.spawn([rosNodes[1], '0', 'arm2', 'humble']);
      const joints = ['sensor_msgs/msg/JointState', '{name: [hip], position: [1]}'];
      net.spawn([...starling, 'ros2', 'topic', 'pub', '--rate', '5', '/arm1/in', ...joints]);
      const echo = far.spawn([...starling, 'ros2', 'topic', 'echo', '/arm1/out']);
      await Promise.all([left.waitForLine('joints'), right.waitForLine('ready'), echo.waitForLine(/hip/)]);
      right.send('call /arm2/add 1 2');
      await right.waitForLine('sum 3');
      const { findings, topics } = await doctor(net);
      expect(findings).toEqual([]);
      expect(topics.filter(({ state }) => state === 'flowing').map(({ name }) => name)).toEqual([
        'rt/arm1/in',
        'rt/arm1/out',
      ]);
    }));
});

test('starling ls shows the vendors, addresses and QoS of real peers, and follows them', () =>
  withNetwork({}, async (net) => {
    const far = await net.addSecondHost();
    const writer = await startPeer(net, cyclone, 'pub', 'Square', {
      durability: 'transient-local',
      partition: 'lab',
    });
    await startPeer(far, fastDds, 'sub', 'Square', { reliability: 'best-effort', deadline: 250 });
    const watch = net.spawn([...starling, 'ls', '--watch', '--wait', '4']);
    await watch.waitForLine(/^ {2}reader .*Fast DDS +best-effort, volatile.*, deadline 250 ms/);
    const text = watch.lines.join('\n');
    expect(text).toMatch(/^Domain 0: 2 participants, 1 topic$/m);
    expect(text).toMatch(new RegExp(`Cyclone DDS [\\d.]+ .*10\\.77\\.0\\.1:\\d+ +pid ${writer.child.pid} `));
    expect(text).toMatch(/Fast DDS.* 10\.77\.0\.2:\d+/);
    expect(text).toMatch(
      /^Square {2}ShapeType \(keyed\)\n {2}writer .*reliable, transient-local, keep-all, partition "lab"/m,
    );
    writer.endInput();
    await watch.waitForLine(/- writer +Square .* left/);
    await watch.waitForLine(/- participant +Cyclone DDS.* left/);
  }));
