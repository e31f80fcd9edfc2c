import { createHash } from 'node:crypto';
import { Queue, type Timer } from '../../../dcps/index.js';
import { isTrivial, SCHEME } from '../../resources/index.js';
import type { Conduit } from '../session/session.js';
import type { BatchedData, Nat } from '../wire/messages.js';
import { natSize } from '../wire/primitives.js';
import type { Description } from './description.js';
import type { Outbox } from './outbox.js';
import type { Bottleneck, Origin } from './router.js';
import { Timetable } from './timetable.js';
import type { SubscriberTerms } from './transaction.js';

interface Stored {
  origin: Origin;
  payload: Uint8Array;
}

/** What a stored sample takes beside its payload. */
const OVERHEAD = 128;
const MAX_PROPERTIES_TOLD = 4096;
const MAX_OPEN_PULLS = 1024;

/** One subscription of one client: its mode, and the samples that wait for it. */
export class Subscriber implements Bottleneck {
  readonly description: Description;
  // Routing to one of many subscribers costs what it reads from memory, so all that it needs is on this object.
  readonly filtered: boolean;
  private readonly reliable: boolean;
  private stored = 0;
  /** Whether samples must say which resource they are of. */
  private readonly names: boolean;
  private readonly pulls: boolean;
  private readonly timetable: Timetable | undefined;
  private readonly queue = new Queue<Stored>();
  /** How many at the head of the queue have been pulled, or have had their interval. */
  private released = 0;
  /** What was pulled between two intervals. */
  private requested = 0;
  /** Pulls whose end is still to be marked. */
  private openPulls = 0;
  private reliefs: (() => void)[] = [];
  private stallTimer: Timer | undefined;
  private toldProperties: Map<string, string> | undefined;
  private closed = false;

  constructor(
    public id: Nat,
    private readonly terms: SubscriberTerms,
    readonly owner: object,
    private readonly outbox: Outbox,
    private readonly conduit: Conduit,
  ) {
    const { description, mode, schedule } = terms;
    this.description = description;
    this.filtered = description.selection.predicate !== undefined;
    this.reliable = description.reliable;
    // zhe looks a sample up by `prid`, which it would not know; and a URI without the scheme is zhe's form.
    this.names =
      !isTrivial(description.selection.path) && !outbox.traits.zhe && description.text.includes(SCHEME);
    this.pulls = mode === 'pull' || mode === 'periodic-pull';
    this.timetable = schedule && new Timetable(schedule, outbox.context.clock, () => this.release());
  }

  /** Only a subscriber that is awake and pushed to holds publishers back. The others lose their oldest samples. */
  get congested(): boolean {
    if (this.stored === 0 || this.terms.mode !== 'push') return false;
    const { budget, context } = this.outbox;
    const full = 2 * this.stored >= context.limits.maxQueuedSamples || 2 * budget.used >= budget.limit;
    return full && this.untilStall > 0;
  }

  whenRelieved(callback: () => void): void {
    this.reliefs.push(callback);
    this.watchForStall();
  }

  offer(origin: Origin, payload: Uint8Array, reliable: boolean): void {
    const { conduit, outbox, timetable } = this;
    if (this.closed || (outbox.traits.zhe && !this.fitsWhole(origin, payload))) return;
    const pushing = !this.pulls && (!timetable || timetable.isOpen);
    if (pushing && !(reliable && this.reliable) && (!this.names || outbox.isKnown(origin, conduit))) {
      if (this.stored === 0 || !timetable) return this.send(origin, payload, false);
    }
    if (pushing && this.stored === 0 && conduit.sender.ready) return this.send(origin, payload, true);
    this.store(origin, payload);
    if (pushing) this.release();
    else if (!this.pulls) timetable?.awaitOpening();
  }

  /** Several sessions and DDS endpoints may have one resource; its properties come once unless they change. */
  offerProperties(uri: string, encoded: Uint8Array): void {
    const told = (this.toldProperties ??= new Map<string, string>());
    const digest = createHash('sha256').update(encoded).digest('base64');
    if (told.get(uri) === digest) return;
    if (told.size >= MAX_PROPERTIES_TOLD) told.clear();
    told.set(uri, digest);
    this.offer({ uri, properties: [] }, encoded, true);
  }

  /** Sends what is stored now, up to the limit. */
  pull(maxSamples: number): void {
    if (this.pulls) this.requested += maxSamples;
    if (this.outbox.traits.resumable) this.openPulls = Math.min(this.openPulls + 1, MAX_OPEN_PULLS);
    if (this.timetable?.isOpen === false) this.timetable.awaitOpening();
    else this.release();
  }

  close(): void {
    this.closed = true;
    this.timetable?.close();
    this.outbox.cancelTurn(this.conduit, this.takeTurn);
    while (this.stored > 0) this.shift();
    this.relieve();
  }

  private get untilStall(): number {
    const { clock, limits } = this.outbox.context;
    return Math.min(
      limits.stallTimeout,
      this.conduit.sender.waitingSince + limits.stallTimeout - clock.now(),
    );
  }

  private watchForStall(): void {
    this.stallTimer ??= this.outbox.context.clock.setTimer(this.untilStall, () => {
      this.stallTimer = undefined;
      if (this.congested) this.watchForStall();
      else this.relieve();
    });
  }

  /** In a turn of its own, since a publisher that goes on sends here again. */
  private relieve(): void {
    this.stallTimer?.cancel();
    this.stallTimer = undefined;
    for (const callback of this.reliefs.splice(0)) this.outbox.context.clock.defer(callback);
  }

  private headerSize(): number {
    return 1 + natSize(this.outbox.session.space.size - 1) + natSize(this.id);
  }

  private fitsWhole({ uri }: Origin, { length }: Uint8Array): boolean {
    const room = this.outbox.session.batcher.room(this.conduit.id);
    if (this.headerSize() + natSize(length) + length <= room) return true;
    const cause = `zhe takes no fragments and ${room} bytes at a time`;
    this.outbox.context.count(
      'sampleTooLarge',
      `${this.outbox.label()} misses ${length} bytes of ${uri}: ${cause}`,
    );
    return false;
  }

  private store(origin: Origin, payload: Uint8Array): void {
    const { budget, context, label } = this.outbox;
    const drop = (limit: string): void =>
      context.count(
        'queueFull',
        `${label()} lost a sample of ${this.description.uri}: too many wait for it (${limit})`,
      );
    if (this.stored >= context.limits.maxQueuedSamples) {
      this.shift();
      drop('maxQueuedSamples');
    }
    while (!budget.take(payload.length + OVERHEAD)) {
      drop('maxQueuedBytes');
      if (this.stored === 0 || payload.length + OVERHEAD > budget.limit) return;
      this.shift();
    }
    // A copy, since the payload is a view of a whole datagram.
    this.queue.push({ origin, payload: new Uint8Array(payload) });
    this.stored++;
  }

  private shift(): Stored {
    const stored = this.queue.shift() as Stored;
    this.stored--;
    this.outbox.budget.give(stored.payload.length + OVERHEAD);
    if (this.released > 0) this.released--;
    return stored;
  }

  private release(): void {
    this.released = this.pulls ? Math.min(this.stored, this.released + this.requested) : this.stored;
    this.requested = 0;
    if (this.released > 0 || this.openPulls > 0) this.outbox.awaitTurn(this.conduit, this.takeTurn);
  }

  private send(origin: Origin, payload: Uint8Array, reliable: boolean): void {
    const { conduit, id } = this;
    const prid = this.names ? this.outbox.idOf(origin, conduit) : undefined;
    const channel = reliable ? conduit.sender : conduit.bestEffort;
    channel.send({ kind: 'stream', reliable, sync: false, sn: 0, id, prid, payload });
  }

  /** Sends one message. What has waited goes reliably, and as BatchedData where several samples fit. */
  private readonly takeTurn = (): void => {
    const { conduit, outbox, id } = this;
    const samples: BatchedData['samples'] = [];
    let room = outbox.session.batcher.room(conduit.id) - this.headerSize() - 2;
    while (this.released > 0 && (samples.length === 0 || !outbox.traits.zhe)) {
      const { origin, payload } = this.queue.peek() as Stored;
      const prid = this.names ? outbox.idOf(origin, conduit) : undefined;
      room -= (prid === undefined ? 0 : natSize(prid)) + natSize(payload.length) + payload.length;
      if (room < 0 && samples.length > 0) break;
      samples.push({ prid, payload: this.shift().payload });
    }
    const common = { reliable: true, sync: false, sn: 0, id };
    if (samples.length === 1) conduit.sender.send({ kind: 'stream', ...common, ...samples[0] });
    else if (samples.length > 1) conduit.sender.send({ kind: 'batch', ...common, samples });
    else if (this.openPulls > 0) this.endPull();
    if (this.released > 0 || (this.openPulls > 0 && this.requested === 0))
      outbox.awaitTurn(conduit, this.takeTurn);
    if (this.reliefs.length > 0 && !this.congested) this.relieve();
  };

  /** The draft marks no end of a pull. A client of ours gets an empty BatchedData. */
  private endPull(): void {
    this.openPulls--;
    this.conduit.sender.send({ kind: 'batch', reliable: true, sync: false, sn: 0, id: this.id, samples: [] });
  }
}
