import type { MessageBuilder } from '../messages/message-builder.js';
import { SET_SPAN, type NumberSet, type Runs } from '../messages/submessages.js';
import type { ChangeSender, Cursor } from './change-sender.js';
import { NumberRanges } from './number-ranges.js';
import type { SendWindow } from './send-window.js';
import type { Recipient } from './writer-history.js';

/** How many changes Cyclone DDS holds out of order by default, and names in one ACKNACK. */
export const CYCLONE_REORDER_SPAN = 128;

function includes(runs: Runs, number: number): boolean {
  return runs.some((start, i) => i % 2 === 0 && start <= number && number < runs[i + 1]);
}

/**
 * Answers one reader's requests, in rounds. Within a round nothing is sent twice, so requests that
 * crossed a repair on its way do not multiply it. A round ends when the reader has got further, or
 * after a round trip.
 */
export class Repairer {
  private readonly changes = new NumberRanges();
  /** By the change's byte position plus the fragment's number. */
  private readonly fragments = new NumberRanges();
  private budget = 0;
  private startedAt = -Infinity;
  private fruitless = 0;

  constructor(
    private readonly sender: ChangeSender,
    private readonly reader: Recipient & Readonly<Cursor>,
    private readonly window: SendWindow,
    private readonly forgetful: boolean,
  ) {}

  /** When the only repair of the present round left, if that tells the round trip. */
  get repairedAt(): number | undefined {
    return this.fruitless === 0 && this.startedAt > -Infinity ? this.startedAt : undefined;
  }

  onProgress(): void {
    this.startedAt = -Infinity;
    this.fruitless = 0;
  }

  private startRoundIfDue(now: number): void {
    if (now - this.startedAt < Math.min(2000, (1.25 * this.window.roundTrip + 0.5) * 1.25 ** this.fruitless))
      return;
    if (this.startedAt > -Infinity) this.fruitless = Math.min(12, this.fruitless + 1);
    this.startedAt = now;
    this.budget = this.window.size;
    this.changes.clear();
    this.fragments.clear();
  }

  /** Cyclone DDS has dropped what its ACKNACK had no room to name, so that is sent again without being asked. */
  private wanted({ base, span, runs }: NumberSet): Runs {
    const beyond = base + span;
    const dropped = this.forgetful && span >= CYCLONE_REORDER_SPAN && beyond <= this.reader.sent;
    return dropped ? [...runs, beyond, this.reader.sent + 1] : runs;
  }

  /** Returns whether anything was sent. What lies before `first` is not for this reader. */
  repairChanges(to: MessageBuilder, missing: NumberSet, first: number, now: number): boolean {
    const { reader, sender } = this;
    this.startRoundIfDue(now);
    const before = this.budget;
    const runs = this.changes.subtractFrom(this.wanted(missing));
    if (runs.length > 0 && runs[0] < first) {
      to.gap({ readerId: reader.entityId, writerId: sender.writerId }, Math.max(1, runs[0]), first);
      this.changes.add(runs[0], first);
      this.budget -= 32;
    }
    for (let i = 0; i < runs.length && this.budget > 0; i += 2) {
      const start = Math.max(first, runs[i]);
      const cursor = { sent: start - 1, fragments: 0 };
      this.budget -= sender.send(
        to,
        reader,
        false,
        cursor,
        Math.min(reader.sent, runs[i + 1] - 1),
        this.budget,
      );
      // A lost datagram can hold more changes than an ACKNACK can name.
      if (cursor.sent === missing.base + SET_SPAN - 1) {
        const room = Math.min(this.budget, to.room - 256);
        this.budget -= sender.send(to, reader, false, cursor, reader.sent, room);
      }
      const end = cursor.sent + (cursor.fragments > 0 ? 2 : 1);
      if (end > start) this.changes.add(start, end);
    }
    // A reader that has no fragment of the half-sent change can only ask for all of it.
    const halfSent = reader.sent + 1;
    if (reader.fragments > 0 && this.budget > 0 && halfSent >= first && includes(runs, halfSent)) {
      const bytes = Math.min(this.budget, reader.fragments * sender.fragmentSize);
      this.budget -= sender.send(to, reader, false, { sent: reader.sent, fragments: 0 }, halfSent, bytes);
      this.changes.add(halfSent, halfSent + 1);
    }
    return this.budget < before;
  }

  repairFragments(
    to: MessageBuilder,
    number: number,
    missing: NumberSet,
    first: number,
    now: number,
  ): boolean {
    const { reader, sender } = this;
    const { history } = sender;
    if (number > reader.sent + 1) return false;
    const row = number < first ? -1 : history.rowOf(number);
    if (row < 0 || !history.isFor(row, reader)) {
      return this.repairChanges(to, { base: number, span: 1, runs: [number, number + 1] }, first, now);
    }
    this.startRoundIfDue(now);
    const before = this.budget;
    const record = history.record(row);
    const available = number > reader.sent ? reader.fragments : sender.fragmentCount(record);
    const key = history.positionOf(number);
    const runs = this.fragments.subtractFrom(missing.runs.map((fragment) => key + fragment));
    for (let i = 0; i < runs.length && this.budget > 0 && runs[i] - key <= available; i += 2) {
      const start = runs[i] - key;
      const most = Math.min(
        runs[i + 1] - runs[i],
        available - start + 1,
        Math.ceil(this.budget / sender.fragmentSize),
      );
      const count = sender.sendFragments(to, reader.entityId, record, start, most);
      this.fragments.add(runs[i], runs[i] + count);
      this.budget -= count * sender.fragmentSize;
    }
    return this.budget < before;
  }
}
