import type { Departure, EndpointData, Guid, GuidPrefix, ReceivedChange } from '../contract.js';
import type { EndpointContext } from '../endpoints/context.js';
import { prefixOf } from '../messages/identifiers.js';
import { PID } from '../messages/parameter-ids.js';
import { MalformedError } from '../messages/parameter-reader.js';
import type { Peer } from '../transport/peer.js';
import { endpointCost } from './announcement-cost.js';
import { BuiltinTopic, builtins } from './builtin-topic.js';
import { decodeEndpoint, payloadOf, withdrawnGuid } from './endpoint-data.js';
import { LocalAnnouncements, type PeerDirectory } from './local-announcements.js';

type Side = EndpointData['side'];

export interface SedpListener {
  onEndpoint(endpoint: EndpointData): void;
  onEndpointGone(endpoint: EndpointData, how: Departure): void;
}

interface Entry {
  data: EndpointData;
  size: number;
  leaving: boolean;
}

const MAX_ANNOUNCEMENT_SIZE = 256 << 10;

/** The Simple Endpoint Discovery Protocol (RTPS 2.5 §8.5.4), and the remote endpoints that it has found. */
export class Sedp {
  readonly topics: Record<Side, BuiltinTopic>;
  readonly local: Record<Side, LocalAnnouncements>;
  private readonly remote = new Map<Peer, Map<Guid, Entry>>();
  private count = 0;
  private bytes = 0;

  constructor(
    private readonly context: EndpointContext,
    prefix: GuidPrefix,
    directory: PeerDirectory,
    private readonly listener: SedpListener,
  ) {
    this.topics = {
      writer: new BuiltinTopic(context, prefix, builtins.publications, (change, from) =>
        this.onChange('writer', change, from),
      ),
      reader: new BuiltinTopic(context, prefix, builtins.subscriptions, (change, from) =>
        this.onChange('reader', change, from),
      ),
    };
    this.local = {
      writer: new LocalAnnouncements(this.topics.writer, context.clock, directory),
      reader: new LocalAnnouncements(this.topics.reader, context.clock, directory),
    };
  }

  private onChange(side: Side, change: ReceivedChange, from: Peer): void {
    if (change.status !== 0) return this.onWithdrawal(withdrawnGuid(change, PID.endpointGuid), from);
    if (change.payload !== 'data') return;
    const payload = payloadOf(change);
    if (payload.length > MAX_ANNOUNCEMENT_SIZE) {
      throw new MalformedError(`it takes ${payload.length} bytes, more than ${MAX_ANNOUNCEMENT_SIZE}`);
    }
    const data = decodeEndpoint(payload, side, from.data);
    if (prefixOf(data.guid) !== from.data.prefix) {
      throw new MalformedError(`it describes ${data.guid}, an endpoint of another participant`);
    }
    const entries = this.remote.get(from) ?? new Map<Guid, Entry>();
    const known = entries.get(data.guid);
    if (known && (known.leaving || !isSameEndpoint(known.data, data))) this.remove(from, known, 'left');
    const size = endpointCost(data, payload.length);
    if (!this.reserve(entries.get(data.guid), size)) return;
    entries.set(data.guid, { data, size, leaving: false });
    this.remote.set(from, entries);
    this.listener.onEndpoint(data);
  }

  private reserve(replaced: Entry | undefined, size: number): boolean {
    const { limits, diagnostics } = this.context;
    const count = this.count + (replaced ? 0 : 1);
    const bytes = this.bytes + size - (replaced?.size ?? 0);
    if (count <= limits.maxRemoteEndpoints && bytes <= limits.maxDiscoveryBytes) {
      [this.count, this.bytes] = [count, bytes];
      return true;
    }
    const limit = count > limits.maxRemoteEndpoints ? 'maxRemoteEndpoints' : 'maxDiscoveryBytes';
    diagnostics.warn(
      'tooManyEndpoints',
      limit,
      `limits.${limit} (${limits[limit]}) has been reached, so some endpoints are ignored.`,
    );
    return false;
  }

  private onWithdrawal(guid: Guid, from: Peer): void {
    const entry = this.remote.get(from)?.get(guid);
    if (!entry || entry.leaving) return;
    entry.leaving = true;
    from.afterDrain(this.context.clock, () => this.remove(from, entry, 'left'));
  }

  private remove(peer: Peer, entry: Entry, how: Departure): void {
    const entries = this.remote.get(peer);
    if (entries?.get(entry.data.guid) !== entry) return;
    entries.delete(entry.data.guid);
    this.count--;
    this.bytes -= entry.size;
    this.listener.onEndpointGone(entry.data, how);
  }

  hasAllOf(peer: Peer): boolean {
    const caughtUp = Object.values(this.topics).map((topic) => topic.isCaughtUpWith(peer));
    // OpenDDS 3.13 sends no HEARTBEAT for a built-in writer that has nothing to announce.
    return peer.implementation === 'opendds' ? caughtUp.includes(true) : !caughtUp.includes(false);
  }

  removeAllOf(peer: Peer, how: Departure): void {
    for (const entry of this.remote.get(peer)?.values() ?? [])
      this.remove(peer, entry, entry.leaving ? 'left' : how);
    this.remote.delete(peer);
  }

  close(): void {
    this.remote.clear();
    for (const announcements of Object.values(this.local)) announcements.close();
  }
}

/** What cannot change in an endpoint's life; a GUID that returns with other values is a new endpoint. */
function isSameEndpoint(a: EndpointData, b: EndpointData): boolean {
  return (
    a.side === b.side &&
    a.topicName === b.topicName &&
    a.typeName === b.typeName &&
    a.qos.reliability === b.qos.reliability
  );
}
