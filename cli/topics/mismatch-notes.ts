import type { DataReader, Logger, Warning } from '../../dcps/index.js';
import { printNote } from '../terminal.js';

/** Time enough to make a reader that suits a new writer. */
const GRACE = 1000;
const MAX_HELD = 256;

/** Prints a participant's warnings, but not the mismatch of one reader with a writer that another reads. */
export class MismatchNotes implements Logger {
  readers = (): DataReader[] => [];
  private readonly held = new Set<string>();

  warn(message: string, { code }: Warning): void {
    const mismatch = code === 'incompatible-qos' || code === 'inconsistent-type';
    if (!mismatch || this.held.size >= MAX_HELD) return printNote(`starling: ${message}`);
    this.held.add(message);
    setTimeout(() => this.release(message), GRACE).unref();
  }

  /** The writer is being read after all. */
  withdraw(writerGuid: string): void {
    for (const message of this.held) if (message.includes(writerGuid)) this.held.delete(message);
  }

  flush(): void {
    for (const message of this.held) this.release(message);
  }

  private release(message: string): void {
    for (const reader of this.readers()) for (const { guid } of reader.matchedWriters()) this.withdraw(guid);
    if (this.held.delete(message)) printNote(`starling: ${message}`);
  }
}
