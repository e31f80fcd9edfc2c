import type { Guid, GuidPrefix, ParticipantListener, ReceivedChange } from '../contract.js';
import type { EndpointContext } from '../endpoints/context.js';
import type { Liveliness } from '../policies.js';
import { Alarm } from '../scheduler.js';
import { BuiltinTopic, builtins } from './builtin-topic.js';
import { payloadOf } from './endpoint-data.js';

type Kind = 'automatic' | 'manual-by-participant';

/** The last byte of a ParticipantMessageData's kind is its place here plus one. */
const kinds: Kind[] = ['automatic', 'manual-by-participant'];

/** The Writer Liveliness Protocol (RTPS 2.5 §8.4.13). */
export class WriterLiveliness {
  readonly topic: BuiltinTopic;
  private readonly leases = new Map<Guid, number>();
  private readonly latest = new Map<Kind, number>();
  private readonly alarm: Alarm;
  private manualPending = false;

  constructor(
    private readonly context: EndpointContext,
    private readonly prefix: GuidPrefix,
    private readonly onLiveliness: ParticipantListener['onLiveliness'],
  ) {
    this.topic = new BuiltinTopic(context, prefix, builtins.participantMessages, (change, { data }) =>
      this.onMessage(change, data.prefix),
    );
    this.alarm = new Alarm(context.clock, () => this.renewAutomatic());
  }

  private onMessage(change: ReceivedChange, from: GuidPrefix): void {
    const payload = payloadOf(change);
    if (change.payload !== 'data' || change.status !== 0 || payload.length < 20) return;
    const kind = kinds.at(payload.readUInt32BE(16) - 1);
    if (kind && payload[19] !== 0) this.onLiveliness(from, kind);
  }

  addWriter(guid: Guid, { kind, leaseDuration }: Liveliness): void {
    if (kind !== 'automatic' || leaseDuration === Infinity || this.leases.has(guid)) return;
    this.leases.set(guid, leaseDuration);
    const now = this.context.clock.now();
    this.alarm.setBy(now, now);
  }

  removeWriter(guid: Guid): void {
    this.leases.delete(guid);
  }

  private renewAutomatic(): void {
    if (this.leases.size === 0) return;
    const now = this.context.clock.now();
    const shortest = [...this.leases.values()].reduce((a, b) => Math.min(a, b));
    this.alarm.setBy(now + Math.max(2, shortest / 3), now);
    this.send('automatic');
  }

  /** Many calls in one turn send one message. */
  renewManual(): void {
    if (this.manualPending) return;
    this.manualPending = true;
    this.context.clock.defer(() => (this.manualPending = false));
    this.send('manual-by-participant');
  }

  private send(kind: Kind): void {
    const payload = Buffer.alloc(24);
    payload[1] = 1;
    payload.write(this.prefix, 4, 'hex');
    payload[19] = kinds.indexOf(kind) + 1;
    const number = this.topic.write(payload, { keyHash: payload.subarray(4, 20) });
    this.topic.writer.remove(this.latest.get(kind) ?? 0);
    this.latest.set(kind, number);
    this.onLiveliness(this.prefix, kind);
  }

  close(): void {
    this.alarm.cancel();
  }
}
