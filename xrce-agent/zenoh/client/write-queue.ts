import { Queue } from '../../../dcps/index.js';
import type { Conduit } from '../session/session.js';
import type { DataMessage } from './data-messages.js';

/** What a sample takes beside its payload. */
const OVERHEAD = 128;

interface Write {
  message: DataMessage;
  size: number;
  /** Present while its caller waits. */
  caller?: { resolve(): void; reject(error: Error): void };
}

const accepted = Promise.resolve();

/** The reliable writes of one conduit, kept until they are acknowledged so that a new session can send them again. */
export class WriteQueue {
  bytes = 0;
  /** Absent while samples cannot be sent. */
  private conduit: Conduit | undefined;
  private waiting = new Queue<Write>();
  private readonly sent = new Queue<Write>();

  constructor(private readonly onEmpty: () => void) {}

  get length(): number {
    return this.waiting.length + this.sent.length;
  }

  /** Resolves when the window has taken the message. */
  push(message: DataMessage): Promise<void> {
    const samples = message.kind === 'batch' ? message.samples : [message];
    const size = samples.reduce((sum: number, { payload }) => sum + payload.length + OVERHEAD, 0);
    const write: Write = { message, size };
    this.bytes += size;
    this.waiting.push(write);
    this.pump();
    if (this.waiting.length === 0) return accepted;
    return new Promise((resolve, reject) => (write.caller = { resolve, reject }));
  }

  attach(conduit: Conduit): void {
    this.conduit = conduit;
    this.pump();
  }

  /** The session is gone, and with it any knowledge of what arrived unacknowledged. */
  detach(): void {
    this.conduit = undefined;
    const all = new Queue<Write>();
    for (const queue of [this.sent, this.waiting]) while (queue.length > 0) all.push(queue.shift() as Write);
    this.waiting = all;
  }

  pump(): void {
    while (this.waiting.length > 0 && this.conduit?.sender.ready) {
      const write = this.waiting.shift() as Write;
      this.sent.push(write);
      this.conduit.sender.send(write.message, this.onAcknowledged);
      write.caller?.resolve();
    }
  }

  fail(error: Error): void {
    this.conduit = undefined;
    while (this.waiting.length > 0) {
      const write = this.waiting.shift() as Write;
      this.sent.push(write);
      write.caller?.reject(error);
    }
  }

  private readonly onAcknowledged = (): void => {
    this.bytes -= this.sent.shift()?.size ?? 0;
    if (this.length === 0) this.onEmpty();
  };
}
