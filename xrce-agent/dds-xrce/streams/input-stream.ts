import { asRefusal } from '../wire/errors.js';
import { SubmessageReader } from '../wire/message.js';
import type { StreamContext } from './context.js';

/** Hands over submessages in order, and can stop between any two. */
export abstract class InputStream {
  protected closed = false;
  private readonly reader = new SubmessageReader();
  private draining = false;

  constructor(
    readonly id: number,
    protected readonly context: StreamContext,
    private readonly deliver: (submessage: SubmessageReader, stream: number) => void,
  ) {}

  abstract receive(message: Buffer): void;

  /** Takes the held message that is next in order. */
  protected abstract takeNext(): Buffer | undefined;

  /** Goes on for as long as the owner accepts and messages are there. */
  drain(): void {
    if (this.draining) return;
    this.draining = true;
    try {
      while (!this.closed && this.context.accepts(this.id) && this.step());
    } finally {
      this.draining = false;
    }
  }

  close(): void {
    this.closed = true;
  }

  /** Starts on a message that is next in order, unless it has to wait. */
  protected tryOpen(message: Buffer): boolean {
    if (this.draining || this.reader.hasNext() || !this.context.accepts(this.id)) return false;
    this.reader.open(message);
    return true;
  }

  protected handle(submessage: SubmessageReader): void {
    this.deliver(submessage, this.id);
  }

  private step(): boolean {
    try {
      if (this.reader.next()) {
        this.handle(this.reader);
        return true;
      }
    } catch (error) {
      this.context.onRefusal(asRefusal(error), this.id);
      return true;
    }
    const message = this.takeNext();
    if (message) this.reader.open(message);
    return message !== undefined;
  }
}
