import type { Notifications } from './browser/protocol.js';
import { notification } from './json-rpc.js';

/** What a page knows a subscription, writer or reader by. */
export type Address = { subscription: number } | { endpoint: number };

/** A notification that is put into words only if it is sent. */
export interface Notice {
  method: keyof Notifications;
  /** A later notice with the same key replaces it, while the page is behind. */
  key: string;
  /** The end of an instance, which follows its last value instead of replacing it. */
  follows?: boolean;
  bytes: number;
  params(): object;
}

export interface Line {
  /** Whether enough is unsent. `flush` is due once that ends. */
  readonly congested: boolean;
  send(text: string): void;
}

interface Waiting {
  mailbox: Mailbox;
  notices: Notice[];
  bytes: number;
}

/** What a waiting notice costs beside its payload. */
const OVERHEAD = 512;

/** The notifications of one subscription, writer or reader. */
export class Mailbox {
  /** Held until the page has been told its address. */
  state: 'held' | 'open' | 'closed' = 'held';

  constructor(
    readonly address: Address,
    readonly id: number,
  ) {}
}

/** Sends a page every notification while it keeps up, and the latest for each instance while it does not. */
export class Outbox {
  private readonly waiting = new Map<string, Waiting>();
  private readonly dropped = new Map<Mailbox, number>();
  private bytes = 0;
  private serial = 0;

  constructor(
    private readonly line: Line,
    private readonly maxBytes: number,
    private readonly warn: (message: string) => void,
  ) {}

  post(mailbox: Mailbox, notice: Notice): void {
    if (mailbox.state === 'closed') return;
    // A page that only waits for a response is not slow, and so loses nothing.
    const key = mailbox.state === 'held' ? `${this.serial++}` : `${mailbox.id} ${notice.key}`;
    const entry = this.waiting.get(key) ?? { mailbox, notices: [], bytes: 0 };
    entry.notices = [...entry.notices.filter(({ follows }) => notice.follows && !follows), notice];
    this.bytes -= entry.bytes;
    entry.bytes = entry.notices.reduce((sum, { bytes }) => sum + bytes + OVERHEAD, 0);
    this.bytes += entry.bytes;
    // A replaced value keeps its place, so that a busy instance gets its turn.
    this.waiting.set(key, entry);
    if (mailbox.state === 'open') this.flush();
    if (this.bytes > this.maxBytes) this.shed();
  }

  open(mailbox: Mailbox): void {
    if (mailbox.state === 'held') mailbox.state = 'open';
    this.flush();
  }

  close(mailbox: Mailbox): void {
    mailbox.state = 'closed';
    this.dropped.delete(mailbox);
    for (const [key, entry] of this.waiting) if (entry.mailbox === mailbox) this.remove(key, entry);
  }

  flush(): void {
    for (const [mailbox, count] of this.dropped) {
      if (this.line.congested) return;
      if (mailbox.state === 'held') continue;
      this.dropped.delete(mailbox);
      this.line.send(notification('dropped', { ...mailbox.address, count }));
    }
    if (this.line.congested) return;
    for (const [key, entry] of this.waiting) {
      if (this.line.congested) return;
      if (entry.mailbox.state === 'held') continue;
      this.remove(key, entry);
      for (const notice of entry.notices) this.send(entry.mailbox, notice);
    }
  }

  private send({ address }: Mailbox, notice: Notice): void {
    try {
      this.line.send(notification(notice.method, { ...address, ...notice.params() }));
    } catch (error) {
      this.warn(`a ${notice.method} could not be put into JSON: ${String(error)}`);
    }
  }

  private shed(): void {
    for (const [key, entry] of this.waiting) {
      if (this.bytes <= this.maxBytes || this.waiting.size === 1) return;
      // A status is not sent again until it changes, and there is one for each endpoint at most.
      if (entry.notices[0].method !== 'sample') continue;
      this.remove(key, entry);
      this.dropped.set(entry.mailbox, (this.dropped.get(entry.mailbox) ?? 0) + 1);
    }
  }

  private remove(key: string, entry: Waiting): void {
    this.waiting.delete(key);
    this.bytes -= entry.bytes;
  }
}
