/** eProsima's Micro XRCE-DDS Client, unmodified. The variable gives its install prefix, examples included. */
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { buildCached, peerByPath, withNetwork, type Host, type Program } from '../harness/index.js';
import { cyclone, startPeer } from '../peers/index.js';
import { logged, references, startAgent } from './testing/agent.js';

const prefix = peerByPath('STARLING_XRCE_CLIENT');
const AGENT = ['127.0.0.1', '8888'];

function example(host: Host, name: string, ...words: string[]): Program {
  return host.spawn(['stdbuf', '-oL', join(prefix, 'bin', name), ...words]);
}

function withAgent(
  words: string[],
  body: (net: Host, agent: Program) => Promise<void>,
  loss = 0,
): Promise<void> {
  return withNetwork({ loss }, async (net) => {
    const agent = await startAgent(net, ...words);
    await body(net, agent).catch((cause) => Promise.reject(new Error(agent.describe(), { cause })));
  });
}

// One at a time: the examples give the agent a second to answer.
describe.skipIf(!prefix)("eProsima's examples (needs STARLING_XRCE_CLIENT)", () => {
  test('hello world: reliable, best-effort and in big fragments', () =>
    withAgent(['udp4'], async (net, agent) => {
      const hello = [1, 2].map((id) => `Received topic: Hello DDS world!, id: ${id}`);
      const big = [0, 1].map((id) => `Received topic with size 49999, id: ${id}`);
      const runs = [
        ['PublishHelloWorldClient', 'SubscribeHelloWorldClient', hello],
        ['PublishHelloWorldClientBestEffort', 'SubscribeHelloWorldClientBestEffort', hello],
        ['PublishBigHelloWorldClient', 'SubscribBigBigClient', big],
      ] as const;
      for (const [index, [publisher, subscriber, lines]] of runs.entries()) {
        const reader = example(net, subscriber, ...AGENT, '2');
        await agent.waitUntil(
          () => agent.stderr.match(/created reader/g)?.length === index + 1,
          'the reader',
        );
        await example(net, publisher, ...AGENT, '2').succeeded();
        await reader.succeeded();
        expect(reader.matching('Received')).toEqual(lines);
      }
    }));

  test('binary entities, continuous fragments, request and reply, time sync', () =>
    withAgent(['udp4'], async (net, agent) => {
      const binary = await example(net, 'BinaryEntityCreation', ...AGENT, '1').succeeded();
      expect(binary).toEqual(['Send topic: 0', 'Received topic: 0']);
      await example(net, 'ContinuousFragment', ...AGENT).succeeded();
      const offset = /offset (-?\d+) us/.exec(
        await example(net, 'TimeSync', ...AGENT).waitForLine('synchronized'),
      );
      expect(Math.abs(Number(offset[1]))).toBeLessThan(1e6);
      example(net, 'ReplyAdder', ...AGENT, '1');
      await logged(agent, /created replier/);
      const replies = await example(net, 'RequestAdder', ...AGENT, '2').waitForLines('Reply received', 2);
      expect(replies).toEqual(['Reply received: 0 [id: 13]', 'Reply received: 2 [id: 14]']);
      expect(agent.stderr).not.toMatch(/ (warning|error) /);
    }));

  test('ping on three transports, and discovery', () =>
    withAgent(['udp4', 'tcp4', 'pseudoterminal', '-d'], async (net, agent) => {
      const pings = {
        PingAgentUDP: AGENT,
        PingAgentTCP: AGENT,
        PingAgentSerial: [await agent.waitForLine('/dev/')],
      };
      for (const [name, words] of Object.entries(pings)) {
        expect(await example(net, name, ...words).succeeded()).toEqual([
          expect.stringMatching(/^Success/),
          expect.stringMatching(/^Success.*within/),
        ]);
      }
      // DDS then shares the discovery port.
      example(net, 'SubscribeHelloWorldClient', ...AGENT);
      await logged(agent, /created reader/);
      for (const words of [[], ['127.0.0.1', '7400']]) {
        const found = await example(net, 'Discovery', ...words).waitForLines('Agent found', 2);
        expect(found.slice(0, 2)).toEqual(
          ['127.0.0.1', '10.77.0.1'].map((ip) => `Agent found => ip: ${ip}, port: 8888`),
        );
      }
    }));

  test('the shapes client exchanges shapes with Cyclone DDS, by reference', () =>
    withAgent(['tcp4', '-r', references], async (net) => {
      const [sub, pub] = await Promise.all([
        startPeer(net, cyclone, 'sub', 'Square'),
        startPeer(net, cyclone, 'pub', 'Square'),
      ]);
      const shapes = example(net, 'ShapeDemoClient', '--tcp4', ...AGENT);
      // It reads a line only when its descriptor has more, so lines go one at a time.
      shapes.send('create_session');
      await shapes.waitForLine(/Status: OK/);
      shapes.send('tree 1');
      await shapes.waitForLines(/Status: OK/, 7);
      await Promise.all([sub.waitForLine('matched 2'), pub.waitForLine('matched 2')]);
      const seen = (program: Program, pattern: RegExp) => program.matching(pattern).length > 0;
      const repeat = { timeout: 60_000, interval: 300 };
      await expect
        .poll(
          () => (shapes.send('write_data 1 128 10 20 30 BLUE'), seen(sub, /sample BLUE 10 20 30/)),
          repeat,
        )
        .toBe(true);
      const round = () => (pub.send('write RED 1 2 3'), shapes.send('request_data 1 128 65535'));
      await expect
        .poll(() => (round(), seen(shapes, /Receiving.*color: RED \| x: 1 \| y: 2 \| size: 3/)), repeat)
        .toBe(true);
    }));

  test.for([0, 20])(
    'a board with four slots is never hung, and outlives its agent, at %i percent loss',
    async (loss) => {
      const flags = [`-I${prefix}/include`, `-L${prefix}/lib`, '-lmicroxrcedds_client', '-lmicrocdr'];
      const firmware = await buildCached(
        { name: 'xrce-board', files: ['interop/xrce/board.c'] },
        prefix,
        ({ run }) => run(['cc', '-o', 'peer', 'board.c', ...flags]),
      );
      await withAgent(
        ['udp4'],
        async (net, agent) => {
          const settings = { type: 'KeyedSeq' } as const;
          const [sub, pub] = await Promise.all([
            startPeer(net, cyclone, 'sub', 'Out', settings),
            startPeer(net, cyclone, 'pub', 'In', settings),
          ]);
          const board = net.spawn([firmware, '8888']);
          const flowing = (key: number) =>
            expect
              .poll(() => (pub.send(`write ${key} 0 0`), sub.matching(`sample ${key} `).length), {
                timeout: 100_000,
                interval: 500,
              })
              .toBeGreaterThan(0);
          await flowing(0);
          // With its 12 bytes of members, the first fills the four slots exactly.
          pub.send(
            'write 1 1 1980',
            'write 1 2 1981',
            'write 1 3 50000',
            ...Array.from({ length: 20 }, (_, n) => `write 1 ${4 + n} 600`),
          );
          await logged(agent, /1993 bytes on "In" was not delivered: the limit is 1992 bytes/);
          expect(await board.waitForLines(/^sample \d{3,}/, 21)).toEqual([
            'sample 1992',
            ...Array(20).fill('sample 612'),
          ]);
          expect(await sub.waitForLines('sample 1 ', 21)).toEqual([
            'sample 1 1 1980',
            ...Array.from({ length: 20 }, (_, n) => `sample 1 ${4 + n} 600`),
          ]);

          await agent.stop('SIGKILL');
          await startAgent(net, 'udp4');
          await board.waitForLines('connected', 2);
          await flowing(2);
        },
        loss,
      );
    },
  );
});
