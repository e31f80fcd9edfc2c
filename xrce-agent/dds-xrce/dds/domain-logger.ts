import {
  explainMismatch,
  type Clock,
  type DomainParticipant,
  type Logger,
  type Timer,
} from '../../../dcps/index.js';
import type { Log } from '../sessions/log.js';

/** Enough to fetch a type and replace an endpoint. */
const ADAPTATION_TIME = 2000;
const MAX_WAITING = 256;
const adaptable = /\b(topicKind|dataRepresentation)\b/;

/** Passes on the warnings of DDS, but for near misses that the agent mends by itself. */
export class DomainLogger implements Logger {
  dds: DomainParticipant | undefined;
  private readonly timers = new Set<Timer>();

  constructor(
    private readonly log: Log,
    private readonly clock: Clock,
    private readonly domainId: number,
  ) {}

  warn(message: string): void {
    const write = (): void => this.log.write('warning', `domain ${this.domainId}: ${message}`);
    const peer = adaptable.test(message) && message.match(/\b[0-9a-f]{32}\b/g)?.at(-1);
    if (!peer || this.timers.size >= MAX_WAITING) return write();
    const timer = this.clock.setTimer(ADAPTATION_TIME, () => {
      this.timers.delete(timer);
      if (this.stillMisses(peer)) write();
    });
    this.timers.add(timer);
  }

  close(): void {
    for (const timer of this.timers) timer.cancel();
  }

  private stillMisses(guid: string): boolean {
    const discovery = this.dds?.discovery;
    const peer = discovery?.endpoint(guid);
    if (!discovery || !peer) return false;
    return discovery
      .endpoints(peer.topicName)
      .filter((own) => own.side !== peer.side && discovery.isLocal(own))
      .flatMap((own) => (own.side === 'writer' ? explainMismatch(own, peer) : explainMismatch(peer, own)))
      .some(({ policy }) => adaptable.test(policy));
  }
}
