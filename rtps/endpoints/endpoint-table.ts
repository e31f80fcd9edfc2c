import type { Guid, GuidPrefix } from '../contract.js';
import { entityOf, prefixOf, type EntityId } from '../messages/identifiers.js';
import type { AckNack, Data, Gap, Heartbeat, HeartbeatFrag, NackFrag } from '../messages/submessages.js';
import type { Route } from '../transport/route.js';

/** A reader's view of one writer. */
export interface WriterProxy {
  readonly readerId: EntityId;
  route: Route;
  onData(data: Data): void;
  onDataFrag(data: Data): void;
  onGap(gap: Gap): void;
  onHeartbeat(heartbeat: Heartbeat, now: number): void;
  onHeartbeatFrag(heartbeat: HeartbeatFrag): void;
}

export interface RequestHandler {
  onAckNack(reader: Guid, ackNack: AckNack, now: number): void;
  onNackFrag(reader: Guid, nackFrag: NackFrag, now: number): void;
}

/** Finds the local endpoints that a submessage concerns. */
export class EndpointTable {
  readonly writers = new Map<EntityId, RequestHandler>();
  /** Rises with every change, so that a lookup can be cached. */
  version = 0;
  /** The lists are replaced and never changed, since a listener may unmatch while one is in use. */
  private readonly proxies = new Map<GuidPrefix, Map<EntityId, readonly WriterProxy[]>>();

  proxiesOf(prefix: GuidPrefix, writerId: EntityId): readonly WriterProxy[] {
    return this.proxies.get(prefix)?.get(writerId) ?? [];
  }

  add(writer: Guid, proxy: WriterProxy): void {
    this.change(writer, (proxies) => [...proxies, proxy]);
  }

  remove(writer: Guid, proxy: WriterProxy): void {
    this.change(writer, (proxies) => proxies.filter((other) => other !== proxy));
  }

  private change(writer: Guid, edit: (proxies: readonly WriterProxy[]) => WriterProxy[]): void {
    const [prefix, id] = [prefixOf(writer), entityOf(writer)];
    const ofParticipant = this.proxies.get(prefix) ?? new Map<EntityId, readonly WriterProxy[]>();
    const proxies = edit(ofParticipant.get(id) ?? []);
    if (proxies.length > 0) ofParticipant.set(id, proxies);
    else ofParticipant.delete(id);
    if (ofParticipant.size > 0) this.proxies.set(prefix, ofParticipant);
    else this.proxies.delete(prefix);
    this.version++;
  }
}
