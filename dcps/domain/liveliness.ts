import type { Clock, GuidPrefix, Liveliness, LivelinessKind, RtpsParticipant } from '../../rtps/index.js';
import { AlarmQueue } from '../core/alarm-queue.js';

/** When a participant last showed each kind of life. */
interface Owner {
  prefix: GuidPrefix;
  automatic: number;
  manual: number;
  leases: Set<Lease>;
  lapsed: Set<Lease>;
}

/** One party's watch on one writer. */
export interface Lease {
  readonly kind: LivelinessKind;
  readonly duration: number;
  readonly owner: Owner;
  readonly onChange: (alive: boolean) => void;
  renewedAt: number;
  /** The expiry that has been put off once. */
  reprievedFor?: number;
}

const LONGEST_REPRIEVE = 100;

/** Our participant tells the others of its life this many times within the shortest lease, at most. */
const ASSERTIONS_PER_LEASE = 10;

/** LIVELINESS (DDS 1.4 §2.2.3.11), of remote writers and of our own. */
export class LivelinessMonitor {
  /** Whether one of our writers lives by the activity of the whole participant. */
  needsActivity = false;
  private readonly owners = new Map<GuidPrefix, Owner>();
  private readonly alarms: AlarmQueue<Lease>;
  private readonly clock: Clock;
  private interval = Infinity;
  private assertedAt = -Infinity;

  constructor(private readonly engine: RtpsParticipant) {
    this.clock = engine.clock;
    this.alarms = new AlarmQueue(this.clock, (lease, now) => {
      const due = expiryOf(lease);
      if (due > now) return this.alarms.set(lease, due);
      // After a blocked event loop timers run first, while the renewal may be waiting in a socket.
      if (now > due && lease.reprievedFor !== due && lease.owner.prefix !== engine.data.prefix) {
        lease.reprievedFor = due;
        return this.alarms.set(lease, now + Math.min(now - due, LONGEST_REPRIEVE));
      }
      lease.owner.lapsed.add(lease);
      lease.onChange(false);
    });
  }

  /** Returns nothing for a writer that cannot lapse. */
  watch(
    prefix: GuidPrefix,
    { kind, leaseDuration }: Liveliness,
    onChange: (alive: boolean) => void,
  ): Lease | undefined {
    if (leaseDuration === Infinity || (kind === 'automatic' && prefix === this.engine.data.prefix))
      return undefined;
    const now = this.clock.now();
    const owner = this.owners.get(prefix) ?? {
      prefix,
      automatic: now,
      manual: now,
      leases: new Set(),
      lapsed: new Set(),
    };
    this.owners.set(prefix, owner);
    const lease: Lease = { kind, duration: leaseDuration, owner, onChange, renewedAt: now };
    owner.leases.add(lease);
    this.alarms.set(lease, now + leaseDuration);
    this.review(owner);
    return lease;
  }

  unwatch(lease: Lease | undefined): void {
    if (!lease) return;
    const { owner } = lease;
    this.alarms.cancel(lease);
    owner.lapsed.delete(lease);
    owner.leases.delete(lease);
    if (owner.leases.size === 0) this.owners.delete(owner.prefix);
    this.review(owner);
  }

  /** The writer itself wrote or asserted, which shows that its participant lives too. */
  renew(lease: Lease): void {
    lease.renewedAt = this.clock.now();
    this.renewOwner(lease.owner, lease.kind !== 'automatic', lease.renewedAt);
  }

  renewParticipant(prefix: GuidPrefix, manual: boolean): void {
    const owner = this.owners.get(prefix);
    if (owner) this.renewOwner(owner, manual, this.clock.now());
  }

  /** The application asserted the participant's liveliness. */
  assert(): void {
    this.assertedAt = this.clock.now();
    this.renewParticipant(this.engine.data.prefix, true);
    this.engine.assertLiveliness();
  }

  /** One of our writers wrote, which renews its manual-by-participant siblings. */
  noteActivity(): void {
    if (this.clock.now() - this.assertedAt >= this.interval) this.assert();
    else this.renewParticipant(this.engine.data.prefix, true);
  }

  close(): void {
    this.alarms.clear();
  }

  private renewOwner(owner: Owner, manual: boolean, now: number): void {
    owner.automatic = now;
    if (manual) owner.manual = now;
    if (owner.lapsed.size === 0) return;
    for (const lease of owner.lapsed) {
      const due = expiryOf(lease);
      if (due <= now) continue;
      owner.lapsed.delete(lease);
      this.alarms.set(lease, due);
      lease.onChange(true);
    }
  }

  private review(owner: Owner): void {
    if (owner.prefix !== this.engine.data.prefix) return;
    this.interval = Infinity;
    for (const { kind, duration } of owner.leases) {
      if (kind === 'manual-by-participant')
        this.interval = Math.min(this.interval, duration / ASSERTIONS_PER_LEASE);
    }
    this.needsActivity = this.interval !== Infinity;
  }
}

function expiryOf({ kind, owner, renewedAt, duration }: Lease): number {
  if (kind === 'manual-by-topic') return renewedAt + duration;
  return Math.max(renewedAt, kind === 'automatic' ? owner.automatic : owner.manual) + duration;
}
