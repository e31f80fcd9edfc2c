import type { ChangeOptions, GuidPrefix, ReceivedChange } from '../contract.js';
import type { EndpointContext, RemoteEndpoint } from '../endpoints/context.js';
import { StatefulReader } from '../endpoints/stateful-reader.js';
import { StatefulWriter } from '../endpoints/stateful-writer.js';
import { splitTime, verbatim } from '../messages/change-record.js';
import { guidOf, type EntityId } from '../messages/identifiers.js';
import { MalformedError } from '../messages/parameter-reader.js';
import type { Peer } from '../transport/peer.js';
import { processOf } from '../vendors.js';

export interface BuiltinIds {
  name: string;
  writerId: EntityId;
  readerId: EntityId;
  /** In the set of built-in endpoints; the reader's is the next. */
  writerBit: number;
  durable: boolean;
}

/** RTPS 2.5 §9.3.1.3 and §9.3.2; XTypes 1.3 §7.6.3.3.4. */
export const builtins = {
  publications: {
    name: 'writer announcement',
    writerId: 0x3c2,
    readerId: 0x3c7,
    writerBit: 2,
    durable: true,
  },
  subscriptions: {
    name: 'reader announcement',
    writerId: 0x4c2,
    readerId: 0x4c7,
    writerBit: 4,
    durable: true,
  },
  participantMessages: {
    name: 'liveliness message',
    writerId: 0x200c2,
    readerId: 0x200c7,
    writerBit: 10,
    durable: true,
  },
  typeRequests: { name: 'type request', writerId: 0x300c3, readerId: 0x300c4, writerBit: 12, durable: false },
  typeReplies: { name: 'type reply', writerId: 0x301c3, readerId: 0x301c4, writerBit: 14, durable: false },
} satisfies Record<string, BuiltinIds>;

/** These and SPDP's. */
export const BUILTIN_ENDPOINTS = Object.values(builtins).reduce(
  (set, { writerBit }) => set | (3 << writerBit),
  3,
);

const MAX_MESSAGE_SIZE = 4 << 20;
const ignore = (): void => undefined;

class BuiltinWriter extends StatefulWriter {
  /** Runs after each turn in which a reader may have acknowledged something. */
  onSettled: (() => void) | undefined;

  override settle(now: number): void {
    super.settle(now);
    this.onSettled?.();
  }
}

/** The reliable writer and reader of one built-in topic, matched with those of each peer. */
export class BuiltinTopic {
  readonly writer: BuiltinWriter;
  private readonly reader: StatefulReader<Peer>;
  private readonly caughtUp = new WeakSet<Peer>();

  constructor(
    private readonly context: EndpointContext,
    prefix: GuidPrefix,
    private readonly ids: BuiltinIds,
    onChange: (change: ReceivedChange, from: Peer) => void,
  ) {
    const options = { keyed: true, reliable: true, durable: ids.durable };
    this.writer = new BuiltinWriter(context, guidOf(prefix, ids.writerId), {
      ...options,
      keepLast: true,
      listener: { onWritable: ignore, onAcknowledged: ignore, onReaderReady: ignore },
    });
    const listener = {
      onChange: (change: ReceivedChange, from: Peer): boolean => {
        refusingMalformed(context, ids.name, from.data.prefix, () => onChange(change, from));
        return true;
      },
      onLost: ignore,
      onAsserted: ignore,
      onCaughtUp: (peer: Peer): void => void this.caughtUp.add(peer),
    };
    this.reader = new StatefulReader(
      context,
      guidOf(prefix, ids.readerId),
      { ...options, listener },
      MAX_MESSAGE_SIZE,
    );
  }

  write(payload: Uint8Array, options?: ChangeOptions): number {
    const [seconds, nanoseconds] = splitTime(this.context.clock.wallClock());
    return this.writer.write(verbatim, payload, seconds, nanoseconds, options);
  }

  isReadBy({ data }: Peer): boolean {
    return (data.builtinEndpoints & (2 << this.ids.writerBit)) !== 0;
  }

  isCaughtUpWith(peer: Peer): boolean {
    return this.caughtUp.has(peer) || (peer.data.builtinEndpoints & (1 << this.ids.writerBit)) === 0;
  }

  isAcknowledgedBy(peer: Peer, sequenceNumber: number): boolean {
    return this.writer.isAcknowledgedBy(guidOf(peer.data.prefix, this.ids.readerId), sequenceNumber);
  }

  probe(peer: Peer): void {
    this.writer.probe(guidOf(peer.data.prefix, this.ids.readerId));
  }

  add(peer: Peer): void {
    const { writerId, readerId, writerBit, durable } = this.ids;
    const remote = (id: EntityId): RemoteEndpoint => ({
      guid: guidOf(peer.data.prefix, id),
      reliable: true,
      durable,
      implementation: peer.implementation,
      process: processOf(peer.data),
      route: peer.metatraffic,
    });
    if (this.isReadBy(peer)) this.writer.addReader(remote(readerId));
    if (peer.data.builtinEndpoints & (1 << writerBit)) this.reader.addWriter(remote(writerId), peer);
  }

  remove({ data }: Peer): void {
    this.writer.unmatch(guidOf(data.prefix, this.ids.readerId));
    this.reader.unmatch(guidOf(data.prefix, this.ids.writerId));
  }

  close(): void {
    this.writer.close();
    this.reader.close();
  }
}

/** Discovery data that cannot be read is acknowledged and reported, so that what follows it still comes. */
export function refusingMalformed(
  { diagnostics }: EndpointContext,
  what: string,
  from: GuidPrefix,
  read: () => void,
): void {
  try {
    read();
  } catch (error) {
    if (!(error instanceof MalformedError)) throw error;
    diagnostics.warn(
      'malformedDiscovery',
      from,
      `A ${what} from participant ${from} was ignored: ${error.message}.`,
    );
  }
}
