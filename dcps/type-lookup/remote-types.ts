import { shareDiscovery, type ParticipantData, type RtpsParticipant } from '../../rtps/index.js';
import { byId, keyOf, type TypeInformation } from '../../xtypes/index.js';
import type { Reply } from './messages.js';
import type { TypeLookupOptions } from './options.js';
import { TypeFetch, type FetchResult } from './type-fetch.js';

/** `gone` means that the peer has left, or that we have. */
export type Waiter = (result: FetchResult, gone: boolean) => void;

interface Pending {
  peer: ParticipantData;
  fetch: TypeFetch;
  waiters: Waiter[];
}

const MAX_FETCHES = 2048;
const MAX_WAITERS = 65_536;
/** What a result costs besides its TypeObjects, so that failures are bounded too. */
const ENTRY_BYTES = 512;

/** Peers' types, fetched once each. One peer's answer is never used for another's endpoint. */
export class RemoteTypes {
  private readonly pending = new Map<string, Pending>();
  /** Oldest first. */
  private readonly results = new Map<string, { result: FetchResult; bytes: number }>();
  private readonly timeout: number;
  private readonly maxBytes: number;
  private resultBytes = 0;
  private waiting = 0;
  private leaving = false;

  constructor(
    private readonly engine: RtpsParticipant,
    { timeout = 5000, maxRemoteBytes = 8 * 2 ** 20 }: TypeLookupOptions,
  ) {
    this.timeout = timeout;
    this.maxBytes = maxRemoteBytes;
  }

  /** With `insist`, a peer that did not answer before is asked again. */
  get(peer: ParticipantData, information: TypeInformation, insist: boolean, waiter: Waiter): void {
    const ids = [information.complete, information.minimal].map((entry) => entry && keyOf(entry.id));
    const key = `${peer.prefix} ${ids.join()}`;
    const known = this.results.get(key)?.result;
    if (known && (known.type || !known.transient || !insist)) return waiter(known, false);
    const pending = this.pending.get(key);
    if (this.waiting >= MAX_WAITERS || (!pending && this.pending.size >= MAX_FETCHES)) {
      const busy =
        this.waiting >= MAX_WAITERS
          ? `${MAX_WAITERS} checks are waiting for types`
          : `${MAX_FETCHES} types are being fetched`;
      return waiter({ problem: `was not asked, as ${busy} already`, transient: true }, false);
    }
    this.waiting++;
    if (pending) return void pending.waiters.push(waiter);
    const fetch = new TypeFetch(this.engine, peer, information, (result) => this.settle(key, result));
    this.pending.set(key, { peer, fetch, waiters: [waiter] });
    fetch.start(this.timeout);
  }

  /** Any participant of a Cyclone DDS process may answer for another. */
  take(reply: Reply, from: ParticipantData): void {
    const objects = byId(reply.objects);
    let held = 0;
    for (const { fetch } of this.pending.values()) held += fetch.bytes;
    for (const [key, { peer, fetch }] of [...this.pending]) {
      if (!shareDiscovery(peer, from) || !this.pending.has(key)) continue;
      if (held > this.maxBytes) {
        held -= fetch.bytes;
        fetch.fail(
          `sent types while over ${this.maxBytes} bytes of them were incomplete (typeLookup.maxRemoteBytes)`,
          true,
        );
        continue;
      }
      const before = fetch.bytes;
      fetch.take(reply, objects);
      held += (this.pending.has(key) ? fetch.bytes : 0) - before;
    }
  }

  /** Drops what belongs to one peer, or to all. */
  forget(problem: string, prefix = ''): void {
    this.leaving = true;
    for (const [key, { fetch }] of this.pending) if (key.startsWith(prefix)) fetch.fail(problem, true);
    this.leaving = false;
    for (const key of this.results.keys()) if (key.startsWith(prefix)) this.drop(key);
  }

  private settle(key: string, result: FetchResult): void {
    const { fetch, waiters } = this.pending.get(key)!;
    const gone = this.leaving;
    this.pending.delete(key);
    this.waiting -= waiters.length;
    this.drop(key);
    const bytes = ENTRY_BYTES + (result.type ? fetch.bytes : 0);
    this.results.set(key, { result, bytes });
    this.resultBytes += bytes;
    for (const oldest of this.results.keys()) {
      if (this.resultBytes <= this.maxBytes) break;
      this.drop(oldest);
    }
    for (const waiter of waiters) waiter(result, gone);
  }

  private drop(key: string): void {
    this.resultBytes -= this.results.get(key)?.bytes ?? 0;
    this.results.delete(key);
  }
}
