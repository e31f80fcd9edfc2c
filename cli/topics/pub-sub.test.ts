import { describe, expect, it, vi } from 'vitest';
import { loadIdl, parseIdl } from '../../idl-compiler/index.js';
import { projectPath } from '../../interop/harness/index.js';
import { joinLoopback, jsonLines, patience, startCommand } from '../../interop/harness/testing/loopback.js';

const domainId = 31;
const idlPath = projectPath('cli/fixtures/reading.idl');
const typed = ['--idl', idlPath, '--type', 'lab::Reading'];
const library = await loadIdl(idlPath);
const Reading = library.get('lab::Reading');
const reading = (seq, note = '') => ({ sensor: seq % 3, seq, grade: 'POOR', note });
const start = (...args) => startCommand(domainId, args);
const join = () => joinLoopback(domainId);

describe('starling sub', () => {
  it('prints each sample once from writers of every QoS, partition and type, given no option', async () => {
    const participant = await join();
    const topic = participant.createTopic('Mixed', Reading);
    const early = participant.createWriter(topic, { durability: 'transient-local' });
    await early.write(reading(0));
    const sub = start('sub', 'Mixed', '--stats');
    const qos = [{}, { reliability: 'best-effort' }, { partition: 'site/*' }, { ownership: 'exclusive' }];
    for (const [index, policies] of qos.entries()) {
      const writer = participant.createWriter(topic, policies);
      await writer.waitForReaders(patience);
      await writer.write(reading(index + 1));
    }
    const other = participant.createWriter(participant.createTopic('Mixed', library.get('lab::Count')));
    await other.waitForReaders(patience);
    await other.write({ n: 9 });
    await vi.waitFor(() => expect(jsonLines(sub)).toHaveLength(6), patience);
    sub.child.kill('SIGINT');
    expect(await sub.exited()).toBe(0);
    expect(jsonLines(sub)).toHaveLength(6);
    expect(jsonLines(sub)).toEqual(
      expect.arrayContaining([...[0, 1, 2, 3, 4].map((n) => reading(n)), { n: 9 }]),
    );
    expect(sub.stderr).toMatch(/in all, 6 samples .* Hz, .* size .*min 8 B/);
    expect(sub.stderr).not.toContain('starling:');
    await vi.waitFor(() => expect(participant.discovery.participants()).toEqual([]), patience);
  });

  it('prints raw bytes, and says so, if the writer offers no type', async () => {
    const participant = await join();
    const topic = participant.createTopic('Bare', library.get('lab::Count'), { typeInformation: false });
    await participant.createWriter(topic, { durability: 'transient-local' }).write({ n: 258 });
    const sub = start('sub', 'Bare', '--count', '1');
    const type = start('type', 'Bare');
    expect([await sub.exited(), await type.exited()]).toEqual([0, 1]);
    expect(jsonLines(sub)).toEqual([{ raw: '0001000002010000' }]);
    for (const { stderr } of [sub, type]) expect(stderr).toContain('announces no type information');
  });

  it('holds a reliable writer back while its output is blocked, and ends when the pipe closes', async () => {
    const participant = await join();
    const writer = participant.createWriter(participant.createTopic('Slow', Reading), {
      history: 'keep-all',
    });
    const sub = start('sub', 'Slow', ...typed);
    sub.child.stdout.pause();
    await writer.waitForReaders(patience);
    const note = 'x'.repeat(10_000);
    let written = 0;
    const fill = async () => {
      for (; written < 20_000; written++) await writer.write(reading(written, note), { timeout: 500 });
    };
    await expect(fill()).rejects.toMatchObject({ name: 'TimeoutError' });
    sub.child.stdout.resume();
    await writer.waitForAcknowledgments(patience);
    await vi.waitFor(() => expect(sub.lines.at(-1)).toContain(`"seq":${written - 1},`), patience);
    expect(jsonLines(sub).map(({ seq }) => seq)).toEqual(Array.from({ length: written }, (_, seq) => seq));
    sub.child.stdout.destroy();
    await writer.write(reading(0));
    expect([await sub.exited(), sub.stderr]).toEqual([0, '']);
  });

  it('keeps to a partition that it is given, and says that the writers are in another', async () => {
    const participant = await join();
    await participant
      .createWriter(participant.createTopic('Apart', Reading), { durability: 'transient-local' })
      .write(reading(1));
    const sub = start('sub', 'Apart', '--partition', 'elsewhere', '--durability', 'transient-local');
    await vi.waitFor(() => expect(sub.stderr).toMatch(/partition.*elsewhere/), patience);
    expect(sub.stdout).toBe('');
  });

  it('misses nothing of a brief durable pub, for which it needs another reader', async () => {
    const { discovery } = await join();
    const sub = start('sub', 'Brief', ...typed, '--count', '2');
    await discovery.waitForEndpoint(({ topicName }) => topicName === 'Brief', patience);
    const pub = start('pub', 'Brief', ...typed, '--durability', 'transient-local', '--wait-for', '1');
    pub.child.stdin.end('{"seq":1}\n{"seq":2}');
    expect([await pub.exited(), await sub.exited()]).toEqual([0, 0]);
    expect(jsonLines(sub).map(({ seq }) => seq)).toEqual([1, 2]);
  });

  it("names the member in which its --idl type differs from the writer's", async () => {
    const participant = await join();
    const other = parseIdl('module lab { @final struct Count { short n; }; };').get('lab::Count');
    participant.createWriter(participant.createTopic('Differing', other));
    const sub = start('sub', 'Differing', '--idl', idlPath, '--type', 'lab::Count');
    await vi.waitFor(() => expect(sub.stderr).toContain("member 'n' is int16 for the writer"), patience);
  });

  it('fails at its timeout', async () => {
    const sub = start('sub', 'Nothing', '--timeout', '0.1');
    expect(await sub.exited()).toBe(1);
    expect(sub.stderr).toContain(
      "timed out after 0.1 s with no sample: no writer was found on 'Nothing' in domain 31",
    );
  });
});

describe('starling pub', () => {
  it('learns the type from a sub, names each bad line, and publishes all the others', async () => {
    const good = Array.from({ length: 3000 }, (_, seq) => reading(seq, '\u001b[31m\u009b'));
    const sub = start('sub', 'Lines', ...typed, '--partition', 'lab', '--count', String(good.length));
    const type = start('type', 'Lines', '--timeout', '50');
    expect(await type.exited()).toBe(0);
    expect(parseIdl(type.stdout).get('lab::Reading').typeIds).toEqual(Reading.typeIds);
    const pub = start('pub', 'Lines', '--wait-for', '1');
    const lines = good.map((sample) => JSON.stringify(sample));
    pub.child.stdin.end([lines[0], '{"seq":', '{"grade":"FAIR"}', ...lines.slice(1)].join('\r\n'));
    expect([await pub.exited(), await sub.exited()]).toEqual([1, 0]);
    expect(jsonLines(sub)).toEqual(good);
    expect(sub.stdout).not.toContain('\u009b');
    expect(pub.stderr).toMatch(
      /line 2: it is not JSON.*\n.*line 3: .*grade.*FAIR.*\n.*2 lines were not published\n$/,
    );
  });

  it('repeats its argument, and leaves the instance alive', async () => {
    const participant = await join();
    const topic = participant.createTopic('Once', Reading);
    const reader = participant.createReader(topic, { reliability: 'reliable', history: 'keep-all' });
    const pub = start('pub', 'Once', JSON.stringify(reading(1)), '--count', '3', '--rate', '100');
    expect([await pub.exited(), pub.stderr]).toEqual([0, '']);
    const samples = reader.take().filter(({ info }) => info.validData);
    expect(samples.map(({ data }) => data)).toEqual([1, 1, 1].map((seq) => reading(seq)));
    expect(samples[0].info.instanceState).not.toBe('disposed');
  });

  it.each([
    [1, 'seq', ['{"seq":"many"}', ...typed]],
    [1, 'imed out', ['{}', ...typed, '--wait-for', '1', '--timeout', '0.1']],
    [2, 'not JSON', ['{seq}', ...typed]],
    [2, 'lab::Reading, lab::Count', ['{}', '--idl', idlPath]],
    [2, 'needs --idl', ['{}', '--type', 'lab::Reading']],
    [2, 'cannot be used with', ['{}', '--reliable', '--best-effort']],
  ])('exits with %i and says "%s"', async (code, text, args) => {
    const pub = start('pub', 'Refused', ...args);
    expect([await pub.exited(), pub.stdout]).toEqual([code, '']);
    expect(pub.stderr).toContain(text);
  });
});
