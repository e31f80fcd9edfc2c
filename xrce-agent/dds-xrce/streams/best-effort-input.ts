import { Status } from '../wire/constants.js';
import { XrceError } from '../wire/errors.js';
import { sequenceDistance, sequenceOf } from '../wire/message.js';
import { InputStream } from './input-stream.js';

const MAX_HELD_MESSAGES = 1024;

export class BestEffortInput extends InputStream {
  private last: number | undefined;
  private held: Buffer[] = [];

  receive(message: Buffer): void {
    const sequence = sequenceOf(message);
    if (this.last !== undefined && sequenceDistance(this.last, sequence) <= 0) return;
    this.last = sequence;
    if (this.held.length > 0 || !this.tryOpen(message)) this.hold(message);
    this.drain();
  }

  override close(): void {
    super.close();
    while (this.takeNext());
  }

  protected takeNext(): Buffer | undefined {
    const message = this.held.shift();
    if (message) this.context.budget.give(message.length);
    return message;
  }

  private hold(message: Buffer): void {
    const { budget } = this.context;
    const exceeded =
      this.held.length >= MAX_HELD_MESSAGES
        ? `${MAX_HELD_MESSAGES} messages`
        : budget.exceededBy(message.length);
    if (exceeded) {
      this.context.onRefusal(
        new XrceError(Status.ERR_RESOURCES, `what waits for DDS has reached ${exceeded}`),
        this.id,
      );
    } else {
      budget.take(message.length);
      this.held.push(message);
    }
  }
}
