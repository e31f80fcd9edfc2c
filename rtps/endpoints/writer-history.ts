import type { Serializer } from '../../xtypes/index.js';
import type { ChangeOptions, Guid } from '../contract.js';
import {
  dataFlags,
  inlineQosSize,
  RECORD_HEADER_SIZE,
  writeInlineQos,
  writeRecordHeader,
} from '../messages/change-record.js';
import type { EntityId } from '../messages/identifiers.js';
import type { Slab, SlabPool } from '../messages/slab-pool.js';

/** The columns of a row. POSITION is the bytes written before the change. */
const NUMBER = 0;
const POSITION = 1;
const START = 2;
const PAYLOAD = 3;
const END = 4;
/** Set for a change that has left the history but may still be sent once. */
const SUPERSEDED = 5;
const COLUMNS = 6;

const LARGEST_SHARED_SLAB = 256 << 10;
/** Fast DDS 2 mistakes a serialized key of up to 16 bytes for the key hash. Zeros after a key harm nobody. */
const SHORTEST_KEY_PAYLOAD = 20;

export interface Recipient {
  readonly entityId: EntityId;
  readonly joinedAt: number;
  isIn(audience: (reader: Guid) => boolean): boolean;
}

export interface StoredRecord {
  slab: Slab;
  start: number;
  payload: number;
  end: number;
}

/**
 * A writer's changes, serialized side by side in slabs so that a run of them is one piece of a datagram.
 * Rows are in sequence order. A removed row stays, without a slab, until enough of them make compacting
 * worth it.
 */
export class WriterHistory {
  /** The bytes of all changes ever written. */
  position = 0;
  /** One past the last row. */
  tail = 0;
  private head = 0;
  private rows = new Float64Array(8 * COLUMNS);
  private slabs: (Slab | undefined)[] = [];
  private readonly audiences = new Map<number, (reader: Guid) => boolean>();
  private open: Slab | undefined;
  private used = 0;
  private liveBytes = 0;
  private removedBytes = 0;

  constructor(
    private readonly pool: SlabPool,
    private readonly writerId: EntityId,
    private readonly maxSampleSize: number,
    public last: number,
  ) {}

  /** The lowest sequence number held, or the next to be written. */
  get first(): number {
    return this.head < this.tail ? this.numberAt(this.head) : this.last + 1;
  }

  get hasAudiences(): boolean {
    return this.audiences.size > 0;
  }

  append<T>(
    serializer: Serializer<T> | undefined,
    value: T,
    seconds: number,
    nanoseconds: number,
    options: ChangeOptions | undefined,
  ): number {
    const inlineQos = options === undefined ? 0 : inlineQosSize(options);
    const least = serializer !== undefined && options?.status ? SHORTEST_KEY_PAYLOAD : 0;
    const most = serializer === undefined ? 0 : Math.max(least, serializer.maxSize(value));
    const slab = this.slabWithRoom(RECORD_HEADER_SIZE + inlineQos + most);
    const start = this.used;
    const payload = start + RECORD_HEADER_SIZE + inlineQos;
    let end = serializer === undefined ? payload : serializer.write(value, slab.bytes, slab.view, payload);
    while (end < payload + least) slab.bytes[end++] = 0;
    if (end - payload > this.maxSampleSize) {
      throw new RangeError(
        `the sample takes ${end - payload} bytes, more than limits.maxSampleSize (${this.maxSampleSize})`,
      );
    }
    const number = ++this.last;
    const flags = dataFlags(serializer !== undefined, inlineQos > 0, options?.status);
    writeRecordHeader(slab.view, start, end - start, flags, this.writerId, number, seconds, nanoseconds);
    if (options !== undefined) {
      if (inlineQos > 0) writeInlineQos(slab, start + RECORD_HEADER_SIZE, options);
      if (options.audience) this.audiences.set(number, options.audience);
    }

    if (this.tail * COLUMNS === this.rows.length) this.makeRoomForRow();
    const { rows } = this;
    const row = this.tail * COLUMNS;
    rows[row + NUMBER] = number;
    rows[row + POSITION] = this.position;
    rows[row + START] = start;
    rows[row + PAYLOAD] = payload;
    rows[row + END] = end;
    rows[row + SUPERSEDED] = 0;
    this.slabs[this.tail++] = slab;
    slab.users++;
    this.used = end;
    this.position += end - start;
    this.liveBytes += end - start;
    return number;
  }

  /** Slabs grow with what is held, so that a quiet writer stays small. */
  private slabWithRoom(size: number): Slab {
    if (this.open !== undefined && this.used + size <= this.open.bytes.length) return this.open;
    const shared = Math.min(LARGEST_SHARED_SLAB, 2 ** (33 - Math.clz32(this.liveBytes + size)));
    const slab = this.pool.acquire(size > LARGEST_SHARED_SLAB / 4 ? size : Math.max(size, shared));
    this.closeSlab();
    return (this.open = slab);
  }

  private closeSlab(): void {
    if (this.open) this.pool.release(this.open);
    this.open = undefined;
    this.used = 0;
  }

  private makeRoomForRow(): void {
    const { head, tail } = this;
    const count = tail - head;
    const capacity = this.rows.length / COLUMNS;
    if (count > capacity / 2 || (capacity > 1 << 18 && count < capacity / 16)) {
      const rows = new Float64Array(Math.max(8, 4 * count) * COLUMNS);
      rows.set(this.rows.subarray(head * COLUMNS, tail * COLUMNS));
      this.rows = rows;
      this.slabs = this.slabs.slice(head, tail);
    } else {
      const { slabs } = this;
      for (let row = head; row < tail; row++) slabs[row - head] = slabs[row];
      slabs.fill(undefined, count, tail);
      this.rows.copyWithin(0, head * COLUMNS, tail * COLUMNS);
    }
    this.head = 0;
    this.tail = count;
  }

  /** The first row whose sequence number is at least `number`; `tail` if there is none. */
  rowFrom(number: number): number {
    if (number > this.last) return this.tail;
    // Numbers are mostly consecutive at the end, and never denser than that.
    let low = Math.max(this.head, this.tail - 1 - (this.last - number));
    let high = this.tail;
    if (low < high && this.numberAt(low) >= number) return low;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.numberAt(middle) >= number) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  /** The row that holds this change, or -1. */
  rowOf(number: number): number {
    const row = this.rowFrom(number);
    return row < this.tail && this.numberAt(row) === number && this.slabs[row] ? row : -1;
  }

  numberAt(row: number): number {
    return this.rows[row * COLUMNS + NUMBER];
  }

  /** The bytes written before this change, or before the next one that is held. */
  positionOf(number: number): number {
    const row = this.rowFrom(number);
    return row < this.tail ? this.rows[row * COLUMNS + POSITION] : this.position;
  }

  /** Whether the row holds a change for this reader. A superseded one is no part of the history. */
  isFor(row: number, reader: Recipient): boolean {
    const number = this.numberAt(row);
    if (!this.slabs[row] || (number <= reader.joinedAt && this.rows[row * COLUMNS + SUPERSEDED] === 1))
      return false;
    const audience = this.audiences.size === 0 ? undefined : this.audiences.get(number);
    return audience === undefined || reader.isIn(audience);
  }

  /** For a row that holds a change. */
  record(row: number): StoredRecord {
    const at = row * COLUMNS;
    const { rows } = this;
    const slab = this.slabs[row] as Slab;
    return { slab, start: rows[at + START] | 0, payload: rows[at + PAYLOAD] | 0, end: rows[at + END] | 0 };
  }

  /** The last row of the run that starts at `row`: consecutive, adjacent, and within both bounds. */
  runFrom(row: number, maxNumber: number, maxBytes: number): number {
    const { rows, slabs, tail } = this;
    const slab = slabs[row];
    const limit = rows[row * COLUMNS + START] + maxBytes;
    let last = row;
    for (let at = (row + 1) * COLUMNS; last + 1 < tail && slabs[last + 1] === slab; at += COLUMNS, last++) {
      const follows = rows[at + NUMBER] === rows[at - COLUMNS + NUMBER] + 1;
      if (!follows || rows[at + END] > limit || rows[at + NUMBER] > maxNumber) break;
    }
    return last;
  }

  supersede(row: number): void {
    this.rows[row * COLUMNS + SUPERSEDED] = 1;
  }

  remove(row: number): void {
    this.removedBytes += this.release(row);
    this.skipRemoved();
    if (this.removedBytes > this.liveBytes + 65536) this.compact();
  }

  removeUpTo(number: number): void {
    const end = this.rowFrom(number + 1);
    for (; this.head < end; this.head++) this.release(this.head);
    this.skipRemoved();
  }

  clear(): void {
    this.removeUpTo(this.last);
    this.closeSlab();
  }

  private release(row: number): number {
    const slab = this.slabs[row];
    if (slab === undefined) return 0;
    const at = row * COLUMNS;
    const size = this.rows[at + END] - this.rows[at + START];
    this.slabs[row] = undefined;
    this.pool.release(slab);
    this.liveBytes -= size;
    if (this.audiences.size > 0) this.audiences.delete(this.rows[at + NUMBER]);
    return size;
  }

  private skipRemoved(): void {
    while (this.head < this.tail && this.slabs[this.head] === undefined) this.head++;
    if (this.head < this.tail) return;
    this.head = this.tail = this.removedBytes = 0;
    if (this.open && this.open.bytes.length > LARGEST_SHARED_SLAB) this.closeSlab();
  }

  /** Drops removed rows, and moves small changes together so that one does not keep a whole slab. */
  private compact(): void {
    const { rows, slabs } = this;
    let to = 0;
    for (let row = this.head; row < this.tail; row++) {
      if (slabs[row] === undefined) continue;
      const { slab, start, end } = this.record(row);
      rows.copyWithin(to * COLUMNS, row * COLUMNS, (row + 1) * COLUMNS);
      slabs[to] = slab;
      if (end - start <= LARGEST_SHARED_SLAB / 4) {
        const target = (slabs[to] = this.slabWithRoom(end - start));
        slab.bytes.copy(target.bytes, this.used, start, end);
        for (let column = START; column <= END; column++) rows[to * COLUMNS + column] += this.used - start;
        this.used += end - start;
        target.users++;
        this.pool.release(slab);
      }
      to++;
    }
    slabs.length = this.tail = to;
    this.head = this.removedBytes = 0;
  }
}
