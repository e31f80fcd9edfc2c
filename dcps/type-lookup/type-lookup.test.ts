import { describe, expect, it } from 'vitest';
import { parseIdl } from '../../idl-compiler/index.js';
import { readTypeInformation, typeInformationOf, typeObjectsOf } from '../../xtypes/index.js';
import { decodeReply, decodeRequest, encodeReply, encodeRequest } from './messages.js';
import { ScriptedPeer } from './testing/scripted-peer.js';

const typeOf = (idl) => parseIdl(idl).type('T');
const small = typeOf('struct T { long a; };');
const grown = typeOf('enum E { A }; struct P { E e; }; struct T { long a; sequence<P> more; };');
const clashing = typeOf('struct T { short a; };');
const pair = (server, options) => [new ScriptedPeer('a', {}, options), new ScriptedPeer('b', server)];
const cyclone = (productVersion) => ({ vendorId: 0x0110, productVersion });

describe('checking a type', () => {
  it('needs no request when the hashes agree', () => {
    const [us, them] = pair();
    const writer = them.endpoint('writer', typeOf('struct T { long a; };'), { typeName: 'Other' });
    expect(us.check(small, writer)).toEqual([{ assignable: true, checked: true }]);
    expect(us.requests).toEqual([]);
  });

  it('fetches a type once, in one round, for all who wait for it', async () => {
    const [us, them] = pair();
    const writer = them.endpoint('writer', grown);
    const [fitting, unfit] = [us.check(small, writer), us.check(clashing, writer)];
    const resolved = us.lookup.resolve(writer);
    expect([fitting, us.askOf(them)]).toEqual([
      [{ assignable: true, checked: true, writerType: (await resolved).type }],
      1,
    ]);
    expect(unfit).toMatchObject([{ assignable: false, explanation: expect.stringContaining("member 'a'") }]);
    expect(us.check(small, writer)).toHaveLength(1);
    expect([us.requests.length, us.timers.size]).toEqual([0, 0]);
  });

  it('fetches recursive types, and more dependencies than an announcement lists', async () => {
    const numbers = Array.from({ length: 300 }, (_, n) => n);
    const parts = numbers.map((n) => `struct P${n} { long m${n}; };`).join('');
    const members = numbers.map((n) => `P${n} p${n};`).join('');
    const type = typeOf(`${parts} struct T; struct U { sequence<T> back; }; struct T { ${members} U u; };`);
    const [us, them] = pair();
    const resolved = us.lookup.resolve(them.endpoint('writer', type));
    us.askOf(them);
    expect(typeInformationOf((await resolved).type)).toEqual(typeInformationOf(type));
  });

  it('asks again, then matches by name and says so', async () => {
    const [us, them] = pair();
    const writer = them.endpoint('writer', clashing);
    const verdicts = us.check(small, writer);
    us.pass(4999);
    expect([verdicts, us.requests.length]).toEqual([[], 10]);
    us.pass(1);
    expect(verdicts).toMatchObject([{ assignable: true, checked: false }]);
    expect(verdicts[0].explanation).toMatch(/not checked.*did not send its type within 5000 ms/);
    expect(us.lookup.counters.typesNotFetched.count).toBe(1);
    const resolved = us.lookup.resolve(writer);
    us.askOf(them);
    expect((await resolved).name).toBe('T');
  });

  it.each([
    [undefined, 'announces no type information'],
    [Uint8Array.of(200, 0, 0, 0, 1), 'announces type information that cannot be read'],
  ])('goes by name if the type information is %o', async (typeInformation, why) => {
    const [us, them] = pair();
    const writer = them.endpoint('writer', clashing, { typeInformation });
    const unchecked = (assignable, text) => [
      { assignable, checked: false, explanation: expect.stringContaining(text) },
    ];
    expect(us.check(small, writer)).toEqual(unchecked(true, why));
    expect(us.check(small, writer, { forceTypeValidation: true })).toEqual(
      unchecked(false, 'forceTypeValidation'),
    );
    expect(us.check(small, { ...writer, typeName: 'T_' })).toEqual(
      unchecked(false, "named 'T_' and the reader's 'T'"),
    );
    await expect(us.lookup.resolve(writer)).rejects.toThrow(why);
  });

  it('makes do with the minimal type if the peer does not have the complete one', async () => {
    const [us, them] = pair();
    const writer = them.endpoint('writer', clashing);
    const verdicts = us.check(small, writer);
    us.lookup.handleReply(encodeReply(decodeRequest(us.requests.shift()), []), them.data);
    us.askOf(them);
    expect(verdicts).toMatchObject([{ assignable: false, checked: true }]);
    await expect(us.lookup.resolve(writer)).rejects.toThrow('only a minimal type');
  });

  it("takes no third party's word for a peer's type", () => {
    const [us, them] = pair();
    const verdicts = us.check(small, them.endpoint('writer', clashing));
    const request = decodeRequest(us.requests[0]);
    const lie = { id: request.typeIds[0], bytes: typeObjectsOf(small, 'complete')[0].bytes };
    us.lookup.handleReply(encodeReply(request, [lie]), new ScriptedPeer('c').data);
    us.askOf(them);
    expect(verdicts).toMatchObject([{ assignable: false }]);
  });

  it('drops what waits on a peer that has left', async () => {
    const [us, them] = pair();
    const writer = them.endpoint('writer', grown);
    const [verdicts, resolved] = [us.check(small, writer), us.lookup.resolve(writer)];
    us.lookup.forget(them.data.prefix);
    us.askOf(them);
    await expect(resolved).rejects.toThrow('left before it sent its type');
    expect([verdicts, us.timers.size]).toEqual([[], 0]);
  });

  it('forgets the oldest type when it holds too many bytes of them', () => {
    const [us, them] = pair({}, { maxRemoteBytes: 1000 });
    const rounds = [grown, grown, clashing, grown].map((type) => {
      us.check(small, them.endpoint('writer', type));
      return us.askOf(them);
    });
    expect(rounds).toEqual([1, 0, 1, 1]);
  });
});

describe('serving types', () => {
  const id = { writer: 'a'.repeat(32), sequenceNumber: 1n };

  it("lists a type's dependencies", () => {
    const [us, them] = pair();
    const { complete } = readTypeInformation(them.lookup.offer(grown));
    const request = { id, instanceName: '', operation: 'getTypeDependencies', typeIds: [complete.id] };
    them.lookup.handleRequest(encodeRequest(request), us.data);
    expect(them.replies).toEqual([encodeReply(request, typeObjectsOf(grown, 'complete').slice(1))]);
  });

  it('answers that it lacks a type only if it was the one asked', () => {
    const [us, them] = pair();
    for (const instanceName of [us.data.guid, them.data.guid]) {
      const typeIds = [typeObjectsOf(grown, 'minimal')[0].id];
      them.lookup.handleRequest(encodeRequest({ id, instanceName, operation: 'getTypes', typeIds }), us.data);
    }
    expect(them.replies.map(decodeReply)).toMatchObject([{ id, objects: [] }]);
  });

  it('counts a malformed message', () => {
    const [us, them] = pair();
    us.lookup.handleRequest(Uint8Array.of(0, 7, 0, 0, 1), them.data);
    us.lookup.handleReply(new Uint8Array(), them.data);
    expect(us.lookup.counters.malformedTypeLookups.count).toBe(2);
  });
});

describe('what each peer is told', () => {
  const keyed = typeOf('struct T { @key int8 a; };');
  const recursive = typeOf('struct T; struct T { sequence<T> more; };');

  it.each([
    [{}, keyed, 'standard'],
    [cyclone('11.0.1'), keyed, 'standard'],
    [cyclone('0.10.2'), keyed, 'cyclone-0.10'],
    [cyclone('0.10.2'), recursive, undefined],
    [{ vendorId: 0x010f }, keyed, undefined],
    [{ vendorId: 0x010f, productVersion: '3.1.0' }, keyed, 'standard'],
  ])('suits %o (%#)', (participant, type, dialect) => {
    const [us, them] = pair(participant);
    expect(us.choose(us.endpoint('writer', type), them.data)).toEqual(
      dialect && typeInformationOf(type, dialect),
    );
  });

  it('withholds a recursive type from a Cyclone DDS that announces none itself', () => {
    const [us, them] = pair(cyclone('11.0.1'));
    const counts = [keyed, recursive].map((type) => {
      us.check(type, them.endpoint('writer', type, { typeInformation: undefined }));
      return us.reintroduced.length;
    });
    expect(counts).toEqual([0, 1]);
  });

  it('withholds our type from a peer that would refuse the same bytes under the same name', () => {
    const [us, them] = pair(cyclone('11.0.1'));
    const [ours, theirs] = ['appendable', 'final'].map((kind) =>
      typeOf(`@${kind} enum E { A }; struct T { E e; };`),
    );
    const writer = them.endpoint('writer', theirs);
    const renamed = us.check(ours, { ...writer, typeName: 'Other' });
    us.askOf(them);
    expect([renamed[0].assignable, us.reintroduced]).toEqual([false, []]);
    expect([...us.check(ours, writer), ...us.check(ours, writer)]).toMatchObject([
      { assignable: true },
      { assignable: true },
    ]);
    expect(us.reintroduced).toHaveLength(1);
    const reader = us.endpoint('reader', ours, { guid: us.reintroduced[0] });
    expect(us.choose(reader, them.data)).toBeUndefined();
    expect(us.choose(reader, new ScriptedPeer('c').data)).toBe(reader.typeInformation);
  });
});
