/** A reliable writer and reader on two hosts, and the ways to harm the link between them. */
import { expect } from 'vitest';
import { type PrivateNetwork, type Program, withNetwork } from '../../harness/index.js';
import { type Implementation, type PeerSettings, startPeer, starlingPeer } from '../../peers/index.js';

export type Side = 'writer' | 'reader';
export type Pair = Record<Side, Implementation>;

export const upTo = (count: number) => Array.from({ length: count }, (_, i) => i + 1);

/** The `seq` of each sample so far; a damaged one shows as NaN. */
export const received = (reader: Program) =>
  reader.matching('sample ').map((line) => (line.endsWith('corrupt') ? NaN : Number(line.split(' ')[2])));

/** The number on the latest line of this kind. */
export const status = (peer: Program, kind: string) =>
  Number(peer.matching(`${kind} `).at(-1)?.split(' ')[1] ?? 0);

export const untilMatched = (peer: Program, count: number) =>
  peer.waitUntil(() => status(peer, 'matched') === count, `${count} matched`);

const ADDRESSES = { writer: '10.77.0.1', reader: '10.77.0.2' };

export class Link {
  writer!: Program;
  reader!: Program;
  written = 0;
  private ticker: NodeJS.Timeout | undefined;

  constructor(
    readonly pair: Pair,
    readonly hosts: Record<Side, PrivateNetwork>,
    private readonly settings: PeerSettings,
  ) {}

  /** The sides that run Starling. */
  get ours(): Side[] {
    return (['writer', 'reader'] as const).filter((side) => this.pair[side] === starlingPeer);
  }

  start(side: Side, implementation = this.pair[side]) {
    const settings = { type: 'KeyedSeq', ...this.settings } as const;
    return startPeer(this.hosts[side], implementation, side === 'writer' ? 'pub' : 'sub', 'Faults', settings);
  }

  /** Other vendors' writers report a match before the reader knows of it. */
  async connect() {
    [this.writer, this.reader] = await Promise.all([this.start('writer'), this.start('reader')]);
    await Promise.all([untilMatched(this.writer, 1), untilMatched(this.reader, 1)]);
  }

  write(length = 20, count = 1) {
    this.writer.send(
      upTo(count)
        .map(() => `write 1 ${++this.written} ${length}`)
        .join('\n'),
    );
  }

  /** Writes 20 samples a second from now on. The first, and every twentieth, is larger than a send window. */
  stream() {
    this.write(300_000);
    let ticks = 0;
    this.ticker ??= setInterval(() => this.write(++ticks % 20 === 0 ? 300_000 : 20), 50);
  }

  stopStream() {
    clearInterval(this.ticker);
    this.ticker = undefined;
  }

  /** Waits until a sample written from now on arrives. */
  async flowing(reader = this.reader) {
    const before = this.written;
    if (!this.ticker) this.write();
    await reader.waitUntil(() => received(reader).at(-1)! > before, `a sample after ${before}`);
  }

  /** Ends the stream, and waits until its last sample has arrived and been acknowledged. */
  async drain(timeout?: number) {
    this.stopStream();
    const { reader, writer } = this;
    const last = `sample 1 ${this.written} `;
    await reader.waitUntil(() => reader.lines.slice(-8).some((line) => line.startsWith(last)), last, timeout);
    const flushes = writer.matching('flushed').length;
    writer.send('flush');
    await writer.waitForLines('flushed', flushes + 1);
  }

  private dropAt(side: Side, condition: string) {
    const source = ADDRESSES[side === 'writer' ? 'reader' : 'writer'];
    const chain = `chain arriving { type filter hook input priority 0; ip saddr ${source} ${condition} counter drop; }`;
    return this.hosts[side].configure(`nft 'table ip cut { ${chain}; }'`);
  }

  /** These sides no longer hear the other. */
  async deafen(sides: Side[]) {
    await Promise.all(sides.map((side) => this.dropAt(side, '')));
  }

  async heal() {
    const remove = "nft 'table ip cut; delete table ip cut'";
    await Promise.all([this.hosts.writer.configure(remove), this.hosts.reader.configure(remove)]);
  }

  /** Writes a sample of 2 MB, and returns once the reader has a part of it, and gets no more until `heal`. */
  async writeHalfASample() {
    await this.dropAt('reader', 'meta length gt 1000 quota over 100 kbytes');
    this.write(2_000_000);
    await this.hosts.reader.configure(
      "until nft list table ip cut | grep -q 'packets [1-9]'; do sleep 0.05; done",
    );
  }

  /** Every sample came once, whole and in order, and the match never ended. */
  async expectUnbroken() {
    await this.drain();
    this.expectAllReceived();
    for (const peer of [this.writer, this.reader]) expect(peer.matching('matched')).toEqual(['matched 1']);
  }

  expectAllReceived() {
    const numbers = received(this.reader);
    const misplaced = numbers.findIndex((seq, i) => seq !== i + 1);
    expect({ count: numbers.length, misplaced }).toEqual({ count: this.written, misplaced: -1 });
    expect(status(this.reader, 'lost')).toBe(0);
  }

  /** After a match has ended: it is back, nothing came twice, and our reader has counted what it missed. */
  async expectResumed() {
    await Promise.all([untilMatched(this.writer, 1), untilMatched(this.reader, 1)]);
    await this.flowing();
    await this.drain();
    const numbers = received(this.reader);
    expect(numbers).not.toContain(NaN);
    if (!this.ours.includes('reader')) return;
    expect(numbers).toEqual([...new Set(numbers)].sort((a, b) => a - b));
    expect(status(this.reader, 'lost')).toBe(this.written - numbers.length);
    expect(status(this.reader, 'alive')).toBe(1);
  }
}

export function withLink(
  pair: Pair,
  { loss, ...settings }: PeerSettings & { loss?: number },
  body: (link: Link) => Promise<void>,
) {
  return withNetwork({ loss }, async (network) => {
    const link = new Link(pair, { writer: network, reader: await network.addSecondHost() }, settings);
    try {
      await body(link);
    } catch (error) {
      const events = [link.writer, link.reader].map(
        (peer) => `${peer?.matching(/^(?!sample)/)} ${peer?.stderr}`,
      );
      throw new Error(`${(error as Error).message}\n${link.written} written\n${events.join('\n')}`, {
        cause: error,
      });
    } finally {
      link.stopStream();
    }
  });
}
