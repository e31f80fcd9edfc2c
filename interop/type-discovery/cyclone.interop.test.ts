import { afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { DomainParticipant } from '../../dcps/index.js';
import { loadIdl, parseIdl } from '../../idl-compiler/index.js';
import { buildCyclonePeer, peerByPath, projectPath, starling, thisHost } from '../harness/index.js';

const domainId = 30;
const source = (name) => projectPath('interop/type-discovery', name);
const types = await loadIdl([source('common.idl'), source('recursive.idl')]);
const patience = { timeout: 60_000 };

const trim = { offset: -5, level: 200 };
const wheel = { number: 3, engaged: 'DRIVE' };
const values = {
  'both::Keyed': { name: 'mast', site: 7, height: 1.5 },
  'both::Enums': { selected: 'REVERSE', wiping: 'FAST', open: ['LEFT', 'BOOT'], shifts: ['DRIVE', 'PARK'] },
  'both::Bytes': { unit: 250, heat: -40, raw: [1, 255], offsets: [-1, 1] },
  'both::Nested': { front: wheel, spares: [wheel], trims: [trim, trim] },
  'both::Mutable': { unit: 1, setting: trim, engaged: 'REVERSE' },
};
const describedOtherwise = {
  'both::Unannotated': { unit: 1, paint: 'GREEN', heat: -1 },
  'both::Choice': { state: { $d: 'DRIVE', speed: -3 } },
};
const recursiveValues = {
  'tree::Node': { name: 'a', children: [{ name: 'b', children: [{ name: 'c', children: [] }] }] },
  'tree::Disk': { unit: 1, root: { entries: [{ name: 'bin', inside: [{ entries: [] }] }] } },
};

const head = peerByPath('STARLING_CYCLONE_HEAD');
const peers = [
  { title: "Debian's Cyclone DDS", prefix: undefined, skip: false },
  { title: "Cyclone DDS's head (needs STARLING_CYCLONE_HEAD)", prefix: head, skip: !head },
];

for (const { title, prefix, skip } of peers) {
  describe.skipIf(skip)(`type discovery with ${title}`, () => {
    const host = thisHost();
    const participants = [];
    let warnings = [];
    let echo;
    let echoRecursive;
    let topics = 0;

    beforeAll(async () => {
      const build = (idl, idlFlags) =>
        buildCyclonePeer({ name: 'type-echo', files: [source('echo.c'), source(idl)], idlFlags }, prefix);
      echo = await build('common.idl', []);
      // Older compilers never finish describing a recursive type.
      echoRecursive = await build('recursive.idl', prefix ? [] : ['-t']);
    });

    afterEach(async () => {
      await Promise.all(participants.splice(0).map((participant) => participant.close()));
      await host.close();
      warnings = [];
    });

    /** Our writer and reader of one type, around the peer's echo of another. */
    async function around(ours, theirs, program = echo) {
      const topic = `Types${++topics}`;
      const peer = host.spawn([program, String(domainId), topic, ...(theirs ? [theirs] : [])]);
      const participant = await DomainParticipant.create({
        domainId,
        logger: { warn: (m) => warnings.push(m) },
      });
      participants.push(participant);
      const type = types.get(ours);
      const qos = { reliability: 'reliable', durability: 'transient-local' };
      const writer = participant.createWriter(participant.createTopic(`${topic}_in`, type), qos);
      const reader = participant.createReader(participant.createTopic(`${topic}_out`, type), qos);
      const roundTrip = async (json) => {
        await writer.write(type.fromJson(json));
        await reader.waitForData(patience);
        return type.toJson(reader.take()[0].data);
      };
      return { peer, writer, reader, roundTrip };
    }

    it.each(Object.entries(values))(
      'matches %s both ways, with no refusal on the way',
      async (name, json) => {
        const { peer, roundTrip } = await around(name, name);
        expect(await roundTrip(json)).toEqual(json);
        expect(peer.matching('refused')).toEqual([]);
        expect(warnings.filter((warning) => /type/i.test(warning))).toEqual([]);
      },
    );

    it.each(Object.entries(describedOtherwise))(
      'matches %s, which the peer may describe otherwise',
      async (name, json) => {
        const { roundTrip } = await around(name, name);
        expect(await roundTrip(json)).toEqual(json);
      },
    );

    it.each(Object.entries(recursiveValues))('matches the recursive %s', async (name, json) => {
      const { roundTrip } = await around(name, name, echoRecursive);
      expect(await roundTrip(json)).toEqual(json);
    });

    it.each(Object.entries({ ...values, ...(prefix && recursiveValues) }))(
      'serves %s to a peer that has no IDL for it',
      async (name, json) => {
        const { peer, roundTrip } = await around(name, undefined);
        await peer.waitForLine(`fetched ${name}`);
        expect(await roundTrip(json)).toEqual(json);
      },
    );

    const battery = { unit: 1, volts: 12, setting: trim };
    it.each([
      ['v1::Battery', 'v2::Battery', battery, battery],
      ['v2::Battery', 'v1::Battery', { ...battery, amps: 2 }, { ...battery, amps: 0 }],
      [
        'v1::Config',
        'v2::Config',
        { unit: 1, name: 'x', engaged: 'DRIVE' },
        { unit: 1, name: '', engaged: 'DRIVE' },
      ],
      [
        'v2::Config',
        'v1::Config',
        { unit: 1, rate: 5, engaged: 'DRIVE' },
        { unit: 1, rate: 0, engaged: 'DRIVE' },
      ],
    ])('matches our %s with its %s both ways', async (ours, theirs, sent, returned) => {
      const { roundTrip } = await around(ours, theirs);
      expect(await roundTrip(sent)).toEqual(returned);
    });

    it.each([
      ['Odometer', "member 'metres' is int64 for the writer and int32 for the reader"],
      ['Motor', 'is mutable for the writer and appendable for the reader'],
    ])('refuses an incompatible %s on both sides, and says why', async (name, reason) => {
      const { peer, writer, reader } = await around(`v2::${name}`, `v1::${name}`);
      await peer.waitForLine('refused 24');
      await vi.waitFor(
        () => expect(warnings.filter((text) => text.includes('for the reader'))).toHaveLength(2),
        patience,
      );
      expect(warnings.join('\n')).toContain(reason);
      expect([...writer.matchedReaders(), ...reader.matchedWriters()]).toEqual([]);
    });

    const learnt = prefix
      ? { 'both::Nested': values['both::Nested'], 'tree::Disk': recursiveValues['tree::Disk'] }
      : { 'both::Keyed': values['both::Keyed'], 'both::Enums': values['both::Enums'] };
    it.each(Object.entries(learnt))('gives pub, sub and type its %s', async (name, json) => {
      const topic = `Types${++topics}`;
      host.spawn([name in recursiveValues ? echoRecursive : echo, String(domainId), topic, name]);
      const run = (...args) =>
        host.run([...starling, ...args, '--domain', String(domainId), '--timeout', '60']);
      const [printed, idl] = await Promise.all([
        run('sub', `${topic}_out`, '--count', '1'),
        run('type', `${topic}_out`),
        run('pub', `${topic}_in`, JSON.stringify(json), '--wait-for', '1'),
      ]);
      expect(printed.map((line) => JSON.parse(line))).toEqual([json]);
      const [theirs, ours] = [parseIdl(idl.join('\n')), types].map((library) => library.get(name));
      expect(theirs.encode(theirs.fromJson(json))).toEqual(ours.encode(ours.fromJson(json)));
      expect(theirs.keyHash(theirs.fromJson(json))).toEqual(ours.keyHash(ours.fromJson(json)));
    });
  });
}
