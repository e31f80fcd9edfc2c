const KIB = 1024;
const LARGEST = 2048 * KIB;

/**
 * How many bytes may be on their way to one reliable reader, and how long they take. The smallest window
 * fits a default socket buffer; it grows while nothing is lost.
 */
export class SendWindow {
  size: number;
  /** Milliseconds: the lower of the last two measurements, since loss only ever lengthens one. */
  roundTrip = 10;
  private latestSample = Infinity;
  private threshold = LARGEST;
  private readonly smallest: number;
  private recoveringUntil = 0;
  private probe = Infinity;
  private probedAt = 0;

  constructor(onHost: boolean) {
    this.size = this.smallest = (onHost ? 128 : 48) * KIB;
  }

  onConfirmed(bytes: number): void {
    const growth = this.size < this.threshold ? bytes : (bytes * this.smallest) / (4 * this.size);
    this.size = Math.min(LARGEST, this.size + Math.min(growth, this.size));
  }

  /** Shrinks once for all that was in flight together. Both are byte positions. */
  onLoss(confirmed: number, sent: number): void {
    if (confirmed < this.recoveringUntil) return;
    this.recoveringUntil = sent;
    this.size = this.threshold = Math.max(this.smallest, 0.6 * this.size);
  }

  /** A HEARTBEAT is the first to mention this change. */
  onAnnounced(number: number, now: number): void {
    if (this.probe !== Infinity) return;
    this.probe = number;
    this.probedAt = now;
  }

  /** An ACKNACK mentions changes up to `number`; `truncated` if it had no room for more. */
  onMentioned(number: number, truncated: boolean, now: number): void {
    if (number >= this.probe) this.onRoundTrip(now - this.probedAt);
    else if (!truncated) return;
    this.probe = Infinity;
  }

  onRoundTrip(sample: number): void {
    this.roundTrip = Math.min(sample, this.latestSample);
    this.latestSample = sample;
  }
}
