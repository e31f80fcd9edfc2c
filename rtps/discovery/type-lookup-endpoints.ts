import type { Guid, GuidPrefix, ParticipantListener, ReceivedChange } from '../contract.js';
import type { EndpointContext } from '../endpoints/context.js';
import type { Peer } from '../transport/peer.js';
import { BuiltinTopic, builtins } from './builtin-topic.js';
import { payloadOf } from './endpoint-data.js';

type Listener = Pick<ParticipantListener, 'onTypeLookupRequest' | 'onTypeLookupReply'>;

/** What waits for acknowledgement, per direction; past it the oldest goes, and its asker times out. */
const MAX_UNACKNOWLEDGED_BYTES = 8 << 20;

/** Carries the TypeLookup service's messages, each to one participant. Their content is DCPS's. */
export class TypeLookupEndpoints {
  readonly requests: BuiltinTopic;
  readonly replies: BuiltinTopic;
  private readonly outstanding = new Map<
    BuiltinTopic,
    { bytes: number; sent: { number: number; size: number }[] }
  >();

  constructor(context: EndpointContext, prefix: GuidPrefix, listener: Listener) {
    const forward =
      (method: keyof Listener) =>
      (change: ReceivedChange, from: Peer): void => {
        if (change.payload === 'data') listener[method](payloadOf(change), from.data);
      };
    this.requests = new BuiltinTopic(context, prefix, builtins.typeRequests, forward('onTypeLookupRequest'));
    this.replies = new BuiltinTopic(context, prefix, builtins.typeReplies, forward('onTypeLookupReply'));
  }

  request(to: Peer, build: (writer: Guid, sequenceNumber: number) => Uint8Array): boolean {
    if (!this.requests.isReadBy(to)) return false;
    const { guid, lastSequenceNumber } = this.requests.writer;
    this.send(this.requests, to.data.prefix, build(guid, lastSequenceNumber + 1));
    return true;
  }

  reply(to: GuidPrefix, payload: Uint8Array): void {
    this.send(this.replies, to, payload);
  }

  private send(topic: BuiltinTopic, to: GuidPrefix, payload: Uint8Array): void {
    const number = topic.write(payload, { audience: (reader) => reader.startsWith(to) });
    const queue = this.outstanding.get(topic) ?? { bytes: 0, sent: [] };
    this.outstanding.set(topic, queue);
    const size = payload.length + 512;
    queue.sent.push({ number, size });
    queue.bytes += size;
    const { writer } = topic;
    while (
      queue.sent.length > 1 &&
      (queue.sent[0].number <= writer.acknowledged || queue.bytes > MAX_UNACKNOWLEDGED_BYTES)
    ) {
      const [oldest] = queue.sent.splice(0, 1);
      writer.remove(oldest.number);
      queue.bytes -= oldest.size;
    }
  }
}
