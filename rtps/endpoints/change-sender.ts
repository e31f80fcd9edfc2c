import { ENTITY_UNKNOWN, type EntityId } from '../messages/identifiers.js';
import type { MessageBuilder } from '../messages/message-builder.js';
import type { Recipient, StoredRecord, WriterHistory } from './writer-history.js';

/** All changes up to `sent` have gone out, and this many fragments of the next. */
export interface Cursor {
  sent: number;
  fragments: number;
}

/** Turns a stretch of a history into DATA, DATA_FRAG and GAP. */
export class ChangeSender {
  constructor(
    readonly history: WriterHistory,
    readonly writerId: EntityId,
    readonly fragmentSize: number,
  ) {}

  /**
   * Moves the cursor towards `until`, stopping once `budget` is spent, and returns the bytes sent.
   * `shared` addresses every reader at the destination, which needs no copy.
   */
  send(
    to: MessageBuilder,
    reader: Recipient,
    shared: boolean,
    cursor: Cursor,
    until: number,
    budget: number,
  ): number {
    const { history, writerId } = this;
    const readerId = shared ? ENTITY_UNKNOWN : reader.entityId;
    let spent = 0;
    let row = history.rowFrom(cursor.sent + 1);
    while (cursor.sent < until && spent < budget) {
      let number = until + 1;
      for (; row < history.tail && history.numberAt(row) <= until; row++) {
        if (!history.isFor(row, reader)) continue;
        number = history.numberAt(row);
        break;
      }
      if (number > cursor.sent + 1) {
        to.gap({ readerId, writerId }, cursor.sent + 1, number);
        cursor.sent = number - 1;
        cursor.fragments = 0;
        spent += 32;
        if (number > until) break;
      }

      const record = history.record(row);
      const { slab, start } = record;
      let length = record.end - start;
      if (length > to.capacity && record.end > record.payload) {
        const most = Math.ceil(Math.min(length, budget - spent) / this.fragmentSize);
        const count = this.sendFragments(to, readerId, record, cursor.fragments + 1, most);
        cursor.fragments += count;
        spent += count * this.fragmentSize;
        if (cursor.fragments < this.fragmentCount(record)) continue;
      } else if (shared) {
        if (length > to.room) to.send();
        row = history.runFrom(row, until, to.room);
        length = history.record(row).end - start;
        to.records(slab, start, length);
        spent += length;
      } else {
        to.recordFor(readerId, slab, start, length);
        spent += length;
      }
      cursor.sent = history.numberAt(row++);
      cursor.fragments = 0;
    }
    return spent;
  }

  fragmentCount({ payload, end }: StoredRecord): number {
    return Math.ceil((end - payload) / this.fragmentSize);
  }

  /** Sends up to `most` fragments from number `first` on, and returns how many. */
  sendFragments(
    to: MessageBuilder,
    readerId: EntityId,
    record: StoredRecord,
    first: number,
    most: number,
  ): number {
    const total = Math.min(most, this.fragmentCount(record) - first + 1);
    let sent = 0;
    while (sent < total)
      sent += to.fragments(readerId, record, this.fragmentSize, first + sent, total - sent);
    return sent;
  }
}
