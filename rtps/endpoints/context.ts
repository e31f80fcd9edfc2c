import type { NetworkLimits, Guid } from '../contract.js';
import type { Diagnostics } from '../diagnostics.js';
import type { Clock, Environment } from '../environment.js';
import type { Scheduler } from '../scheduler.js';
import type { Route } from '../transport/route.js';
import type { Implementation } from '../vendors.js';
import type { EndpointTable } from './endpoint-table.js';
import type { PendingBudget } from './pending-budget.js';

/** What the endpoints of one participant share. */
export interface EndpointContext {
  readonly clock: Clock;
  readonly scheduler: Scheduler;
  readonly diagnostics: Diagnostics;
  readonly limits: NetworkLimits;
  readonly pending: PendingBudget;
  readonly table: EndpointTable;
  /** One size for all readers, as RTPS 2.5 §8.4.14.1.1 requires; a large datagram takes several. */
  readonly fragmentSize: number;
  readonly origin: NonNullable<Environment['origin']>;
}

/** The other end of a match. */
export interface RemoteEndpoint {
  guid: Guid;
  reliable: boolean;
  durable: boolean;
  implementation: Implementation;
  /** A durable reader that nevertheless skips all that the first HEARTBEAT announces. */
  skipsAnnounced?: boolean;
  /** Readers with the same one cannot be told different things. */
  process?: string;
  route: Route;
  /** Where a reader that asked for multicast gets new changes. */
  group?: Route;
  /** Asks its participant for a sign of life, and returns when it last gave one. */
  probe?(): number;
}

/** How long a lower count is taken for a late duplicate, and not for a peer that started again. */
const STALE_FOR = 250;

/** Tells new HEARTBEATs, ACKNACKs or NACK_FRAGs from repeated ones (RTPS 2.5 §8.4.15.7). */
export class CountFilter {
  private count = 0;
  private acceptedAt = -Infinity;

  accept(count: number, now: number): boolean {
    if (((count - this.count) | 0) <= 0 && now - this.acceptedAt < STALE_FOR) return false;
    this.count = count;
    this.acceptedAt = now;
    return true;
  }
}
