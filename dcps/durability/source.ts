import {
  DISPOSED,
  implementationOf,
  UNREGISTERED,
  type EndpointData,
  type Guid,
  type ReceivedChange,
} from '../../rtps/index.js';
import { readMarks } from '../core/inline-qos.js';
import { Queue } from '../core/queue.js';
import { toTime } from '../publication/write-options.js';
import type { Archive } from './archive.js';
import type { Collector, Inlet } from './collectors.js';
import type { Author } from './instances.js';
import type { Checkpoint } from './journal.js';
import type { Change } from './offer.js';
import type { Relay } from './relay.js';
import { encodeNumber, writerKey } from './store/records.js';
import type { Workspace } from './workspace.js';

/** What may wait for the disk, and what for types, before writers are held back. */
const MAX_UNWRITTEN_BYTES = 16 * 2 ** 20;
const MAX_WAITING_BYTES = 16 * 2 ** 20;
const WAITING_OVERHEAD = 256;

/** A change as its writer sent it. */
interface Arrival extends Change {
  sequenceNumber: number;
  status: number;
  keyOnly: boolean;
}

export interface Place {
  archive: Archive;
  relay: Relay;
}

/** A transient or persistent writer: takes each of its changes once, and lets it be acknowledged once it is safe. */
export class Source implements Inlet, Author {
  readonly guid: Guid;
  place: Place | undefined;
  present = true;
  refused = false;
  private readonly readers = new Set<Collector>();
  /** What came before its type did. */
  private readonly waiting = new Queue<Arrival>();
  /** The last change that an archive has had. */
  private applied: number;
  private unsafeFrom: number;

  /** `last` is the last change that was taken from it, perhaps before a restart. */
  constructor(
    private readonly workspace: Workspace,
    public data: EndpointData,
    public last: number,
  ) {
    this.guid = data.guid;
    this.applied = last;
    // What it sent before it was lost may still be on its way to the disk.
    this.unsafeFrom = last > 0 ? 1 : Infinity;
  }

  get strength(): number {
    return this.data.qos.ownershipStrength;
  }

  attach(reader: Collector): void {
    this.readers.add(reader);
    reader.deferAcknowledgment(this.guid, this.unsafeFrom);
  }

  detach(reader: Collector): void {
    this.readers.delete(reader);
  }

  /** Several readers may bring the same change. */
  receive(change: ReceivedChange): boolean {
    const { sequenceNumber } = change;
    if (sequenceNumber <= this.last) return true;
    const { workspace, place } = this;
    if (!workspace.accepting || this.refused) return false;
    const arrival = this.read(change);
    if (place) {
      if (!this.apply(arrival, place, false)) return false;
    } else {
      if (workspace.waitingBytes >= MAX_WAITING_BYTES) return false;
      // A copy, as the payload would keep its whole datagram alive.
      this.waiting.push({ ...arrival, payload: arrival.payload && Buffer.from(arrival.payload) });
      workspace.waitingBytes += costOf(arrival);
    }
    this.last = sequenceNumber;
    if (this.unsafeFrom === Infinity && (!place || place.archive.journal)) this.deferFrom(sequenceNumber);
    return true;
  }

  /** Its type is known, or its announcement has changed. */
  moveTo(place: Place): void {
    const previous = this.place;
    this.place = place;
    place.relay.sources++;
    if (previous) this.vacate(previous, previous.archive !== place.archive);
    this.drainWaiting((arrival) => this.apply(arrival, place, true));
    if (place.archive.journal) place.archive.journal.enlist(this.checkpoint);
    else this.deferFrom(Infinity);
  }

  /** There is no place for it, so nothing more is taken or acknowledged. */
  refuse(): void {
    this.refused = true;
    this.leave();
  }

  leave(): void {
    this.drainWaiting(() => undefined);
    if (this.place) this.vacate(this.place, true);
    this.place = undefined;
  }

  private vacate({ archive, relay }: Place, whole: boolean): void {
    if (whole) archive.dropWriter(this);
    relay.sources--;
    archive.retire(relay);
  }

  private drainWaiting(handle: (arrival: Arrival) => void): void {
    for (let arrival = this.waiting.shift(); arrival; arrival = this.waiting.shift()) {
      this.workspace.waitingBytes -= costOf(arrival);
      handle(arrival);
    }
    this.workspace.collectors.resume();
  }

  private read(change: ReceivedChange): Arrival {
    const { sequenceNumber, seconds, nanoseconds, status, inlineQos, keyHash, offset, end } = change;
    const marks = inlineQos && readMarks(inlineQos, change.littleEndian, this.data.participant.vendorId);
    const { originalWriter } = marks ?? {};
    return {
      sequenceNumber,
      status,
      origin:
        originalWriter && Number.isSafeInteger(originalWriter.sequenceNumber)
          ? originalWriter
          : { writerGuid: this.guid, sequenceNumber },
      time: seconds < 0 ? toTime(this.workspace.context.clock.wallClock()) : { seconds, nanoseconds },
      disposal: false,
      keyOnly: change.payload !== 'data',
      keyHash: keyHash?.length === 16 ? new Uint8Array(keyHash) : undefined,
      payload: change.payload === 'none' || end - offset < 4 ? undefined : change.bytes.subarray(offset, end),
    };
  }

  /** Returns false if there is no room, unless `taken` says that the change has been accepted already. */
  private apply(arrival: Arrival, { archive, relay }: Place, taken: boolean): boolean {
    const { workspace } = this;
    const { journal } = archive;
    const { status, keyOnly, payload } = arrival;
    const { maxSampleSize } = workspace.context.engine.limits;
    if (payload && payload.length + 3 > maxSampleSize) {
      archive.warn(
        'sample-not-kept',
        `a sample is not kept, as limits.maxSampleSize allows ${maxSampleSize} bytes`,
      );
      this.pass(arrival, archive);
      return true;
    }
    if (!taken && journal && (journal.failure || journal.bytes >= MAX_UNWRITTEN_BYTES)) return false;
    const key = archive.keyOf(relay, arrival, keyOnly);
    // Cyclone's dds_writedispose is a sample and its disposal in one change.
    const isSample =
      payload && !keyOnly && (status === 0 || implementationOf(this.data.participant) === 'cyclone');
    const grows = isSample ? !archive.isFull(key) : status & DISPOSED && !archive.index.find(key);
    if (!taken && grows && workspace.bytes >= workspace.limits.maxBytes) {
      archive.warn(
        'durability-full',
        `the durability service is full, so writer ${this.guid} must wait; raise maxBytes (${workspace.limits.maxBytes}), or keep less`,
      );
      return false;
    }
    const from = this.present ? this.data : undefined;
    if (isSample) archive.add(relay, arrival, key, this, from);
    if (status & DISPOSED) {
      const disposal = {
        ...arrival,
        disposal: true,
        payload: keyOnly ? payload : key?.serialized(relay.encoding),
      };
      if (key || disposal.payload) archive.add(relay, disposal, key, this, from);
    }
    if (status & UNREGISTERED) archive.unregister(key, this);
    this.pass(arrival, archive);
    return true;
  }

  private pass({ sequenceNumber }: Arrival, { journal }: Archive): void {
    this.applied = sequenceNumber;
    journal?.enlist(this.checkpoint);
  }

  private readonly checkpoint: Checkpoint = () => {
    const { applied, workspace } = this;
    if (workspace.progress.has(this.guid) || this.present)
      workspace.journal?.set(writerKey(this.guid), encodeNumber(applied));
    return () => this.deferFrom(this.last > applied ? applied + 1 : Infinity);
  };

  private deferFrom(sequenceNumber: number): void {
    this.unsafeFrom = sequenceNumber;
    for (const reader of this.readers) reader.deferAcknowledgment(this.guid, sequenceNumber);
  }
}

function costOf({ payload }: Arrival): number {
  return WAITING_OVERHEAD + (payload?.length ?? 0);
}
