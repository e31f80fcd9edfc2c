import { implementationOf, type Guid, type Timer } from '../../rtps/index.js';
import type { Context } from '../core/context.js';
import { groupDigest } from '../core/group-digest.js';
import { Queue } from '../core/queue.js';
import type { MatchedWriter } from './cached.js';
import type { Part } from './sequencer.js';

/** How long to wait for an earlier change that may never come, as when it was replaced or is on another topic. */
const PATIENCE = { allTopics: 2000, someTopics: 250 };
/** Past this many parts from one writer, the oldest goes without waiting, or is given up if it is a set. */
const MAX_WAITING = 65_536;

interface Waiting {
  part: Part;
  position: number;
  since: number;
}

interface Stream {
  waiting: Queue<Waiting>;
  matched: boolean;
}

/** Merges the streams of one publisher's writers by group sequence number (RTPS 2.5 §8.7.5, §8.7.6). */
export class RemoteGroup {
  private readonly streams = new Map<MatchedWriter, Stream>();
  private matched = 0;
  /** The group sequence number after the last one released. */
  private next = 1;
  private timer: Timer | undefined;
  private known: { digest: string; members: Guid[] } | undefined;

  constructor(
    readonly guid: Guid,
    private readonly context: Context,
    private readonly ordered: boolean,
    private readonly release: (parts: Part[], whole: boolean) => void,
  ) {}

  addWriter(writer: MatchedWriter): void {
    this.streams.set(writer, { waiting: new Queue(), matched: true });
    this.matched++;
  }

  /** Returns how many are left. */
  removeWriter(writer: MatchedWriter): number {
    this.streams.get(writer)!.matched = false;
    this.matched--;
    this.advance();
    return this.matched;
  }

  put(part: Part): void {
    const { waiting } = this.streams.get(part.writer)!;
    waiting.push({ part, position: part.position!, since: this.context.clock.now() });
    this.advance();
  }

  private advance(): void {
    for (let first = this.earliest(); first; first = this.earliest()) {
      const crowded = [...this.streams.values()].some(({ waiting }) => waiting.length > MAX_WAITING);
      const force = crowded || this.matched === 0;
      if (!(first.part.isSet ? this.releaseSet(first, force) : this.releaseSingle(first, force))) return;
    }
    this.timer?.cancel();
    this.timer = undefined;
  }

  private earliest(): Waiting | undefined {
    let first: Waiting | undefined;
    for (const [writer, { waiting, matched }] of this.streams) {
      const head = waiting.peek();
      if (!head && !matched) this.streams.delete(writer);
      if (head && (!first || head.position < first.position)) first = head;
    }
    return first;
  }

  private releaseSingle(first: Waiting, force: boolean): boolean {
    // A writer's changes are in order, so one that has a later change waiting has no earlier one to come.
    const certain =
      first.position <= this.next || [...this.streams.values()].every(({ waiting }) => waiting.length > 0);
    if (this.ordered && !certain && !force && this.waitsOut(first, this.patience())) return false;
    this.streams.get(first.part.writer)!.waiting.shift();
    this.next = Math.max(this.next, first.position + 1);
    this.release([first.part], true);
    return true;
  }

  /** Each writer of the publisher ends each set, so one that goes on without ending it has lost its part. */
  private releaseSet(first: Waiting, force: boolean): boolean {
    const members = this.membersOf(first.part);
    // A writer that the set names may not have been discovered yet.
    if (
      !members &&
      first.part.digest &&
      isOurs(first.part) &&
      !force &&
      this.waitsOut(first, PATIENCE.allTopics)
    ) {
      return false;
    }
    const present: Stream[] = [];
    let whole = true;
    for (const [writer, stream] of this.streams) {
      const head = stream.waiting.peek();
      if (head?.position === first.position) present.push(stream);
      else if (members && !members.includes(writer.guid)) continue;
      else if (head || force) whole = false;
      else return false;
    }
    const parts = present.map(({ waiting }) => waiting.shift()!.part);
    this.next = Math.max(this.next, ...parts.map(({ end }) => (end ?? 0) + 1));
    this.release(parts, whole && parts.every((part) => part.whole));
    return true;
  }

  /** Returns whether there is time left, and then looks again when it is over. */
  private waitsOut({ since }: Waiting, patience: number): boolean {
    const { clock } = this.context;
    const left = since + patience - clock.now();
    if (left < 1) return false;
    this.timer ??= clock.setTimer(left, () => {
      this.timer = undefined;
      this.advance();
    });
    return true;
  }

  private patience(): number {
    if (this.timer) return PATIENCE.allTopics;
    const matched = new Set([...this.streams.keys()].map(({ guid }) => guid));
    return this.discovered().every((guid) => matched.has(guid)) ? PATIENCE.allTopics : PATIENCE.someTopics;
  }

  private discovered(): Guid[] {
    const endpoints = this.context.discovery.endpoints();
    return endpoints.filter((e) => e.side === 'writer' && e.groupGuid === this.guid).map(({ guid }) => guid);
  }

  /** The writers that a set's digest names. Those created since have higher ids, so it is a prefix of ours. */
  private membersOf({ digest }: Part): Guid[] | undefined {
    if (digest === undefined) return undefined;
    if (this.known?.digest === digest) return this.known.members;
    for (const members = this.discovered().sort(); members.length > 0; members.pop()) {
      if (groupDigest(members).toString('hex') === digest) return (this.known = { digest, members }).members;
    }
    return undefined;
  }
}

function isOurs({ writer }: Part): boolean {
  return implementationOf(writer.data.participant) === 'starling';
}
