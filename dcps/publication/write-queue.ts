import type { Clock, RtpsWriter } from '../../rtps/index.js';
import { RESOLVED } from '../core/dispatcher.js';
import { OutOfResourcesError } from '../core/errors.js';
import { Queue } from '../core/queue.js';
import { limitWait, type WaitOptions } from '../core/waiters.js';

/** A change that cannot go to the engine yet. */
export interface WaitingWrite {
  bytes: number;
  /** Whether the history can take it now. */
  fits(): boolean;
  run(): void;
}

interface Entry {
  /** Absent once it has timed out. */
  write: WaitingWrite | undefined;
  settle(error?: unknown): void;
}

/** What a waiting write costs beside its payload. */
const OVERHEAD = 512;

/** A writer's back-pressure: writes that wait their turn, and the promises that hold a loop back. */
export class WriteQueue {
  maxBytes = Infinity;
  length = 0;
  private readonly entries = new Queue<Entry>();
  private bytes = 0;
  private draining = false;
  private writable: Promise<void> | undefined;
  private onWritable: (() => void) | undefined;
  private nextTurn: Promise<void> | undefined;

  constructor(
    private readonly engine: RtpsWriter,
    private readonly clock: Clock,
    private readonly label: string,
  ) {}

  /** What an accepted write returns. One that may wait without limit waits for the next one's room too. */
  pace(unlimited: boolean): Promise<void> {
    const { busy, full } = this.engine;
    if (!busy && !full) return RESOLVED;
    if (unlimited) return (this.writable ??= new Promise((resolve) => (this.onWritable = resolve)));
    return (this.nextTurn ??= new Promise((resolve) =>
      this.clock.defer(() => {
        this.nextTurn = undefined;
        resolve();
      }),
    ));
  }

  hasRoomFor(bytes: number): boolean {
    return this.length === 0 || this.bytes + bytes + OVERHEAD <= this.maxBytes;
  }

  /** Settles when the write has run, or rejects with the write left undone. */
  add(write: WaitingWrite, options: WaitOptions): Promise<void> {
    if (!this.hasRoomFor(write.bytes)) {
      throw new OutOfResourcesError(
        `${this.label} has ${this.length} writes waiting, for a slow reader or for resumePublications(): await each write, or raise maxWaitingBytes (${this.maxBytes})`,
      );
    }
    return new Promise((resolve, reject) => {
      const awaited = (): string => `room to write: ${this.label} has a reader that does not keep up`;
      const release = limitWait(this.clock, options, awaited, (error) => {
        this.finish(entry, error);
        this.compact();
        this.drain();
      });
      const entry = this.enqueue(write, (error) => {
        release();
        if (error === undefined) resolve();
        else reject(error);
      });
    });
  }

  /** For what nobody awaits. */
  enqueue(write: WaitingWrite, settle: (error?: unknown) => void): Entry {
    const entry = { write, settle };
    this.entries.push(entry);
    this.length++;
    this.bytes += write.bytes + OVERHEAD;
    return entry;
  }

  /** Runs the waiting writes, in order, as far as there is room. */
  drain(): void {
    if (this.draining) return;
    this.draining = true;
    for (let entry = this.entries.peek(); entry; entry = this.entries.peek()) {
      try {
        if (entry.write && (this.engine.full || !entry.write.fits())) break;
        entry.write?.run();
        this.finish(entry);
      } catch (error) {
        this.finish(entry, error);
      }
      this.entries.shift();
    }
    this.draining = false;
    if (!this.engine.full && !this.engine.busy) this.open();
  }

  close(error: () => Error): void {
    while (this.entries.length > 0) this.finish(this.entries.shift()!, error());
    this.open();
  }

  /** Writes that gave up behind one that waits on must not pile up. */
  private compact(): void {
    if (this.draining || this.entries.length <= 2 * this.length) return;
    for (let left = this.entries.length; left > 0; left--) {
      const entry = this.entries.shift()!;
      if (entry.write) this.entries.push(entry);
    }
  }

  private open(): void {
    this.onWritable?.();
    this.writable = this.onWritable = undefined;
  }

  private finish(entry: Entry, error?: unknown): void {
    if (!entry.write) return;
    this.length--;
    this.bytes -= entry.write.bytes + OVERHEAD;
    entry.write = undefined;
    entry.settle(error);
  }
}
