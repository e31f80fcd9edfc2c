/** The broker against hand-made messages and zhe's recorded ones. */
import { describe, expect, it } from 'vitest';
import { readCapture } from '../testing/captures.js';
import { bytes, hex, Rig, text } from '../testing/rig.js';
import { propertyList } from '../wire/properties.js';

const open = (fields = {}, properties = {}) => ({
  kind: 'open',
  version: 1,
  pid: hex('07'),
  lease: 100,
  locators: [],
  properties: propertyList(properties),
  ...fields,
});
const declare = (sn, ...declarations) => ({
  kind: 'declare',
  sync: false,
  committed: false,
  sn,
  declarations,
});
const resource = (id, uri, properties = {}) => ({
  kind: 'resource',
  id,
  uri,
  properties: propertyList(properties),
});
const subscriber = (id, mode = 'push', schedule?) => ({
  kind: 'subscriber',
  id,
  mode,
  schedule,
  properties: [],
});
const publisher = (id) => ({ kind: 'publisher', id, properties: [] });
const selection = (id, uri, global = false) => ({ kind: 'selection', id, uri, global, properties: [] });
const commit = { kind: 'commit', commitId: 9 };
const stream = (sn, id, payload, reliable = true) => ({
  kind: 'stream',
  reliable,
  sync: false,
  sn,
  id,
  payload: bytes(payload),
});
const declared = (messages) => messages.flatMap((it) => it.declarations ?? []);
const data = (messages) =>
  messages.filter(({ kind }) => kind === 'stream').map(({ id, payload }) => `${id} ${text(payload)}`);

async function setUp(options = {}, properties = {}) {
  const rig = new Rig();
  const broker = await rig.broker(options);
  const raw = await rig.raw();
  const [accept] = await raw.say(open({}, properties));
  return { rig, broker, raw, accept };
}

describe('sessions', () => {
  it('answers a Scout for brokers, and Ping', async () => {
    const { raw } = await setUp();
    expect(await raw.say('01 04')).toEqual([]);
    expect(await raw.say('01 01')).toMatchObject([{ kind: 'hello', locators: [] }]);
    expect(await raw.say('0c ffff03')).toEqual([{ kind: 'pong', hash: 65535 }]);
  });

  it.each([
    [open({ version: 2 }), 2],
    [open({}, { sequenceBits: 57 }), 4],
    [open({ pid: Buffer.alloc(17) }), 5],
    [open({ lease: 2n ** 60n }), 5],
    [open({}, { mtu: 19 }), 5],
    [open({ pid: hex('08') }), 3],
  ])('rejects bad Open %#', async (message, reason) => {
    const { rig } = await setUp({ limits: { maxSessions: 1 } });
    expect(await (await rig.raw()).say(message)).toMatchObject([{ kind: 'close', reason }]);
    expect(rig.log[0]).toContain('was rejected because');
  });

  it('asks for the secret, also to move a session', async () => {
    const { rig, accept, broker } = await setUp({ authentication: 'sesame' }, { authentication: 'sesame' });
    expect(accept.kind).toBe('accept');
    const { link } = broker.report().sessions[0];
    const other = await rig.raw();
    for (const authentication of [undefined, 'sesam'])
      expect(await other.say(open({}, { authentication }))).toMatchObject([{ kind: 'close', reason: 1 }]);
    await other.say('10 01 07');
    await other.say('05 01 07 00');
    expect(broker.report().sessions).toMatchObject([{ link }]);
  });

  it('keeps a session for its lease, follows its address, and answers Close', async () => {
    const { rig, broker, raw } = await setUp();
    expect(await raw.hear(9000)).toMatchObject([{ kind: 'keepalive' }]);
    const moved = await rig.raw();
    await moved.say('10 01 07');
    await moved.hear(9900);
    expect(broker.report().sessions).toHaveLength(1);
    expect(await moved.hear(200)).toMatchObject([{ kind: 'close', reason: 0 }]);
    expect(await moved.say(stream(0, 2, 'late'))).toMatchObject([{ kind: 'close', reason: 255 }]);
    await raw.say(open());
    expect(await raw.say('05 01 07 00')).toMatchObject([{ kind: 'close', reason: 0 }]);
    expect(await raw.say('05 01 07 00')).toEqual([]);
    expect(broker.report()).toMatchObject({ sessions: [], bytes: 0 });
  });

  it('tells a repeated Open from a restart', async () => {
    const { raw, broker } = await setUp();
    await raw.say(declare(0, resource(2, 'xrce://a'), commit));
    expect(await raw.say(open())).toMatchObject([{ kind: 'accept' }]);
    expect(declared(await raw.say(declare(1, resource(2, 'xrce://b'), commit)))).toMatchObject([
      { status: 2 },
    ]);
    await raw.say(open());
    expect(await raw.say(declare(0, resource(2, 'xrce://b'), commit))).toMatchObject([
      { sn: 0, declarations: [{ status: 0 }] },
    ]);
    expect(broker.report().sessions).toHaveLength(1);
  });

  it('serves a conduit on the same one, and closes on one that it lacks', async () => {
    const { rig, raw } = await setUp({}, { conduits: 3 });
    const answer = await raw.say(
      'b3',
      declare(0, resource(2, 'xrce://a'), subscriber(2), commit),
      declare(0, commit),
    );
    expect(answer).toMatchObject([
      { kind: 'conduit', id: 2 },
      { kind: 'declare', sn: 0 },
      { kind: 'declare', sn: 0 },
    ]);
    await (await rig.client()).write('xrce://a', bytes('x'));
    expect(await raw.hear()).toMatchObject([
      { kind: 'conduit', id: 2 },
      { kind: 'stream', sn: 1 },
    ]);
    expect(await raw.say('13 10', stream(0, 2, 'x'))).toMatchObject([{ kind: 'close', reason: 5 }]);
  });
});

describe('declarations', () => {
  it.each([
    [resource(3, 'xrce://b'), 5, 3],
    [resource(2n ** 63n, 'xrce://b'), 5, 2n ** 63n],
    [resource(4, 'xrce://b c'), 5, 4],
    [resource(2, 'xrce://other'), 2, 2],
    [resource(4, 'xrce://b#transient', { durability: 2 }), 5, 4],
    [resource(4, 'xrce://b', { typeName: 'T', idl: 'struct' }), 5, 4],
    [selection(3, 'xrce://b?{inRange(a, b)}'), 5, 3],
    [subscriber(7), 5, 7],
    [subscriber(2, 5), 6, 2],
    [subscriber(2, 'periodic-push', { origin: 0, period: 5, duration: 5 }), 5, 2],
  ])('fail together with bad declaration %#', async (bad, status, id) => {
    const { raw, broker } = await setUp();
    expect(await raw.say(declare(0, resource(2, 'xrce://a'), subscriber(2)))).toEqual([]);
    expect(declared(await raw.say(declare(1, bad, commit)))).toEqual([
      { kind: 'result', commitId: 9, status, id },
    ]);
    expect(broker.report()).toMatchObject({ sessions: [{ declarations: 0, subscribers: 0 }], bytes: 0 });
  });

  it('take effect at the Commit or at once with C, and are undone by Forget', async () => {
    const { rig, raw } = await setUp();
    const client = await rig.client();
    const write = (payload) => client.write('xrce://a', bytes(payload)).then(() => raw.hear());
    await raw.say(declare(0, subscriber(2), resource(2, 'xrce://a'), resource(2, 'xrce://a')));
    expect(data(await write('early'))).toEqual([]);
    await raw.say(declare(1, commit));
    expect(data(await write('x'))).toEqual(['2 x']);
    await raw.say({ ...declare(2, { kind: 'forget-subscriber', id: 2 }), committed: true });
    expect(data(await write('late'))).toEqual([]);
    expect(await raw.say({ ...declare(3, resource(2, 'xrce://b')), committed: true })).toMatchObject([
      { kind: 'close', reason: 6 },
    ]);
  });

  it('tell a publisher when it gains and loses its subscribers', async () => {
    const { rig, raw } = await setUp();
    expect(declared(await raw.say(declare(0, resource(2, 'xrce://a/b'), publisher(2), commit)))).toHaveLength(
      1,
    );
    const { subscriber: other } = await rig.follow(await rig.client(), 'xrce://a/*');
    expect(declared(await raw.hear())).toMatchObject([{ kind: 'subscriber', id: 2 }]);
    await rig.settle(other.close());
    expect(declared(await raw.hear())).toEqual([{ kind: 'forget-subscriber', id: 2 }]);
  });

  it('bind a selection to a global id that other sessions can use', async () => {
    const { rig, raw } = await setUp();
    await raw.say(declare(0, selection(3, 'xrce://a'), subscriber(3, 'pull'), commit));
    const client = await rig.client();
    await client.write('xrce://a', bytes('stored'));
    await rig.run(5);
    await raw.say(declare(1, { kind: 'binding', global: true, id: 3, newId: 101 }, commit));
    expect(data(await raw.say({ kind: 'pull', sync: false, sn: 2, id: 101, pullId: 1 }))).toEqual([
      '101 stored',
    ]);
    const other = await rig.raw();
    await other.say(open({ pid: hex('08') }));
    expect(declared(await other.say(declare(0, selection(101, 'xrce://b', true), commit)))).toMatchObject([
      { status: 2 },
    ]);
    await other.say(declare(1, subscriber(101), commit));
    await client.write('xrce://a', bytes('x'));
    expect(data(await other.hear())).toEqual(['101 x']);
  });

  it('are bounded', async () => {
    const { raw } = await setUp({ limits: { maxDeclarations: 3 } });
    const some = (...ids) => ids.map((id) => resource(id, `xrce://r${id}`));
    const results = await raw.say(
      declare(0, ...some(2, 4, 6, 8), commit),
      declare(1, ...some(2, 4), commit),
      declare(2, ...some(6, 8), commit),
    );
    expect(declared(results).map(({ status }) => status)).toEqual([3, 0, 1]);
  });
});

describe('channels', () => {
  it('ask for what is missing, and start where a first Synch says', async () => {
    const { rig, raw } = await setUp();
    const { seen } = await rig.follow(await rig.client(), 'xrce://id/2');
    await raw.say({ kind: 'synch', reliable: true, sync: false, sn: 16383, count: 0 });
    expect(await raw.say(stream(0, 2, 'b'), stream(2, 2, 'd'))).toEqual([
      { kind: 'acknack', sn: 16383, mask: 0b10 },
    ]);
    expect(await raw.say(stream(16383, 2, 'a'), { ...stream(1, 2, 'c'), sync: true })).toEqual([
      { kind: 'acknack', sn: 3 },
    ]);
    await raw.say(
      stream(5, 2, 'new', false),
      stream(4, 2, 'stale', false),
      '1f',
      stream(6, 2, 'unreachable', false),
    );
    expect(seen).toEqual(['a', 'b', 'c', 'd', 'new']);
  });

  it('cost 4 bytes a sample, probe with Synch and repair on request', async () => {
    const { rig, raw } = await setUp();
    await raw.say(declare(0, subscriber(2), commit));
    await raw.say('0f 01');
    await (await rig.client()).write('xrce://id/2', hex('aa'));
    await rig.run(10);
    expect(raw.traffic.received.splice(0)).toEqual([hex('67 01 02 01 aa')]);
    expect((await raw.hear(200))[0]).toEqual({ kind: 'synch', reliable: true, sync: true, sn: 2, count: 1 });
    expect(await raw.say('2f 01 00')).toMatchObject([{ kind: 'stream', sn: 1 }]);
    await raw.say('0f 02');
    expect(await raw.hear(3000)).toEqual([]);
  });

  it('join fragments with and without a count, up to the limit', async () => {
    const { rig, raw } = await setUp({ limits: { maxSampleSize: 5 } });
    const { seen } = await rig.follow(await rig.client(), 'xrce://id/2');
    await raw.say('52 00 02', stream(0, 2, 'ab'), '52 00 02', stream(1, 2, 'cd'));
    await raw.say('12 02', stream(2, 2, 'ef'), '12 02', stream(3, 2, 'gh'), stream(4, 2, 'i'));
    await raw.say('52 05 02', stream(5, 2, 'too'), '52 05 02', stream(6, 2, 'big'), stream(7, 2, 'j'));
    expect(seen).toEqual(['abcd', 'efgh', 'i', 'j']);
    expect(rig.log).toEqual([expect.stringContaining('longer than 5 bytes (maxSampleSize)')]);
  });
});

describe("zhe's recorded clients", () => {
  async function replay(name: string, uri: string, options = {}) {
    const rig = new Rig();
    await rig.broker(options);
    const client = await rig.client();
    const { seen } = await rig.follow(client, uri);
    const raw = await rig.raw();
    for (const { from, payload } of readCapture(name)) if (from !== 7448) await raw.say(payload);
    return { rig, raw, client, seen: seen.map((it) => it.slice(1)) };
  }

  it.each([
    ['client-publish.pcap', 2, ['2', '3', '4', '5', '6', '7', '8', '9']],
    ['client-no-lease.pcap', 2, ['9', '10', '11']],
    ['client-echo.pcap', 4, ['0', '1', '2']],
  ])('publish in %s', async (name, id, expected) => {
    const { seen } = await replay(name, 'xrce://device/out', { resourceIds: { [id]: 'xrce://device/out' } });
    expect(seen).toEqual(expected);
  });

  it('are sent no fragments, which would end their session', async () => {
    const { rig, raw, client } = await replay('client-echo.pcap', 'xrce://id/4');
    for (const payload of [Buffer.alloc(2000), bytes('small')]) await client.write('xrce://id/2', payload);
    expect(data(await raw.hear())).toEqual(['2 small']);
    expect(rig.log.at(-1)).toContain('zhe takes no fragments');
  });
});
