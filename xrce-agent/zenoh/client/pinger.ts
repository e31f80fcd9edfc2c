import type { Clock, WaitOptions, Waiters } from '../../../dcps/index.js';
import type { Nat } from '../wire/messages.js';

const RETRY = 500;

/** Measures round trips. A Ping may be lost, so it is repeated, each time with a hash of its own. */
export class Pinger {
  private readonly pending = new Map<Nat, () => void>();
  private nextHash = 0;

  constructor(
    private readonly clock: Clock,
    private readonly waiters: Waiters,
    private readonly send: (hash: number) => void,
  ) {}

  async ping(options: WaitOptions): Promise<number> {
    const { clock } = this;
    const hashes: number[] = [];
    let roundTrip: number | undefined;
    const attempt = (): void => {
      const [hash, sentAt] = [this.nextHash++ & 0xffff, clock.now()];
      hashes.push(hash);
      this.pending.set(hash, () => (roundTrip ??= clock.now() - sentAt));
      this.send(hash);
      timer = clock.setTimer(RETRY, attempt);
    };
    let timer = clock.setTimer(0, attempt);
    try {
      return await this.waiters.until(
        () => roundTrip,
        () => 'a Pong',
        options,
      );
    } finally {
      timer.cancel();
      for (const hash of hashes) this.pending.delete(hash);
    }
  }

  onPong(hash: Nat): void {
    this.pending.get(hash)?.();
    this.waiters.notify();
  }
}
