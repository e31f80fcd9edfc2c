import type { Guid, ReaderListener, ReaderOptions } from '../contract.js';
import { entityOf, type EntityId } from '../messages/identifiers.js';
import type { EndpointContext, RemoteEndpoint } from './context.js';
import { ReliableWriterProxy } from './reliable-writer-proxy.js';
import { BestEffortWriterProxy, type BaseWriterProxy, type ProxyHost } from './writer-proxy.js';

const MAX_REMEMBERED_WRITERS = 256;
const WRITER_REMEMBERED_FOR = 3_600_000;

/** RTPS 2.5 §8.4.12, best-effort and reliable. */
export class StatefulReader<W> implements ProxyHost<W> {
  readonly entityId: EntityId;
  readonly durable: boolean;
  readonly listener: ReaderListener<W>;
  private readonly reliable: boolean;
  private readonly writers = new Map<Guid, BaseWriterProxy<W>>();
  private readonly stalled = new Set<ReliableWriterProxy<W>>();
  /** Where lost writers had got to, so that one that returns repeats nothing to a volatile reader. */
  private readonly departed = new Map<Guid, { position: number; at: number }>();
  private count: number;
  private resuming = false;

  constructor(
    readonly context: EndpointContext,
    readonly guid: Guid,
    options: ReaderOptions<W>,
    readonly maxSampleSize = context.limits.maxSampleSize,
  ) {
    this.entityId = entityOf(guid);
    this.durable = options.durable;
    this.reliable = options.reliable;
    this.listener = options.listener;
    this.count = context.origin.count;
  }

  /** One count for all writers keeps it rising across rematches. */
  nextCount(): number {
    return (this.count = (this.count + 1) | 0);
  }

  addWriter(remote: RemoteEndpoint, writer: W): void {
    const known = this.writers.get(remote.guid);
    if (known) {
      known.route = remote.route;
      known.writer = writer;
      return;
    }
    const resumeAt = this.departed.get(remote.guid)?.position;
    this.departed.delete(remote.guid);
    const proxy =
      this.reliable && remote.reliable
        ? new ReliableWriterProxy(this, remote, writer, resumeAt, (stalled) => this.stalled.add(stalled))
        : new BestEffortWriterProxy(this, remote, writer);
    this.writers.set(remote.guid, proxy);
    this.context.table.add(remote.guid, proxy);
  }

  unmatch(writer: Guid, mayReturn = false): void {
    const proxy = this.writers.get(writer);
    if (!proxy) return;
    proxy.close();
    this.writers.delete(writer);
    this.context.table.remove(writer, proxy);
    if (!(proxy instanceof ReliableWriterProxy)) return;
    this.stalled.delete(proxy);
    const { position } = proxy;
    if (!mayReturn || this.durable || position === undefined) return;
    this.departed.set(writer, { position, at: this.context.clock.now() });
    const [oldest] = this.departed.keys();
    if (this.departed.size > MAX_REMEMBERED_WRITERS) this.departed.delete(oldest);
  }

  /** Forgets the writers that have stayed away. */
  prune(now: number): void {
    for (const [writer, { at }] of this.departed) {
      if (now - at < WRITER_REMEMBERED_FOR) return;
      this.departed.delete(writer);
    }
  }

  resume(): void {
    if (this.stalled.size === 0 || this.resuming) return;
    this.resuming = true;
    try {
      // The one that is served first goes to the back, so that writers take turns.
      const proxies = [...this.stalled];
      this.stalled.clear();
      for (const proxy of proxies) proxy.resume();
      if (this.stalled.delete(proxies[0])) this.stalled.add(proxies[0]);
    } finally {
      this.resuming = false;
    }
  }

  deferAcknowledgment(writer: Guid, sequenceNumber: number): void {
    const proxy = this.writers.get(writer);
    if (proxy instanceof ReliableWriterProxy) proxy.deferAcknowledgment(sequenceNumber);
  }

  close(): void {
    for (const [writer, proxy] of this.writers) {
      if (proxy instanceof ReliableWriterProxy) proxy.acknowledgeLast();
      this.unmatch(writer);
    }
  }
}
