import type { ResourceSpace } from '../resources/index.js';
import { ErrorCode, GatewayError } from './browser/protocol.js';
import type { GatewayLimits } from './limits.js';
import type { Matches } from './matches.js';
import { Mailbox, type Address, type Notice, type Outbox } from './outbox.js';
import { invalidParams } from './params.js';

/** What all the pages of a gateway share. */
export interface Services {
  space: ResourceSpace;
  matches: Matches;
  limits: GatewayLimits;
  readOnly: boolean;
  warn(message: string): void;
}

interface Closable {
  close(): unknown;
}

type Kind = 'subscription' | 'endpoint';

/** All that one page has made, which ends with its connection. */
export class Page {
  private readonly entities = new Map<number, { mailbox: Mailbox; entity: Closable }>();
  private readonly ended = new AbortController();
  private running = 0;
  private nextId = 1;

  constructor(
    readonly services: Services,
    readonly outbox: Outbox,
  ) {}

  /** Its notifications wait until the mailbox is opened. */
  add(kind: Kind, create: (post: (notice: Notice) => void) => Closable): Mailbox {
    this.assertRoom();
    const id = this.nextId++;
    const mailbox = new Mailbox({ [kind]: id } as Address, id);
    this.entities.set(id, { mailbox, entity: create((notice) => this.outbox.post(mailbox, notice)) });
    return mailbox;
  }

  find(kind: Kind, id: number): Closable {
    const found = this.entities.get(id);
    if (!found || !(kind in found.mailbox.address)) throw invalidParams(`this page has no ${kind} ${id}`);
    return found.entity;
  }

  async remove(kind: Kind, id: number): Promise<void> {
    const entity = this.find(kind, id);
    this.outbox.close(this.entities.get(id)!.mailbox);
    this.entities.delete(id);
    await entity.close();
  }

  /** Runs a call that has readers of its own for a while. */
  async borrow<T>(run: (signal: AbortSignal) => Promise<T>): Promise<T> {
    this.assertRoom();
    this.running++;
    return run(this.ended.signal).finally(() => this.running--);
  }

  async close(): Promise<void> {
    this.ended.abort();
    const entities = [...this.entities.values()];
    this.entities.clear();
    for (const { mailbox } of entities) this.outbox.close(mailbox);
    await Promise.allSettled(entities.map(({ entity }) => entity.close()));
  }

  private assertRoom(): void {
    this.ended.signal.throwIfAborted();
    const { maxEntities } = this.services.limits;
    if (this.entities.size + this.running < maxEntities) return;
    const what = 'subscriptions, endpoints and running gets';
    throw new GatewayError(ErrorCode.limit, `This page has ${maxEntities} ${what} (maxEntities)`);
  }
}
