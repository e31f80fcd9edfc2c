/** Why nothing flows on a topic, as far as discovery tells. */
import { explainAbsence } from '../../dcps/diagnostics/index.js';
import { explainMismatch, type DomainParticipant } from '../../dcps/index.js';
import { printNote } from '../terminal.js';

/** Time enough for the other endpoints to appear, or for ours to adapt. */
const GRACE = 1000;

/** Undefined unless there are endpoints to match, and all are in other partitions than ours. */
function explainPartitions({ discovery }: DomainParticipant, topic: string): string | undefined {
  const endpoints = discovery.endpoints(topic);
  const reasons = endpoints
    .filter((own) => discovery.isLocal(own))
    .flatMap((own) =>
      endpoints
        .filter(({ side }) => side !== own.side)
        .map((other) => (own.side === 'writer' ? explainMismatch(own, other) : explainMismatch(other, own))),
    )
    .map((mismatches) => mismatches.find(({ policy }) => policy === 'partition')?.message);
  return reasons.includes(undefined) ? undefined : reasons[0];
}

/** Why no endpoint of that side is matched. */
export function explainUnmatched(
  participant: DomainParticipant,
  topic: string,
  side: 'writer' | 'reader',
): string {
  const found = participant.discovery.endpoints(topic).some((endpoint) => endpoint.side === side);
  if (!found) return explainAbsence(participant, topic, side);
  return explainPartitions(participant, topic) ?? `no ${side} on '${topic}' matches`;
}

/** A participant does not warn of other partitions. A command that meets nothing else should, once. */
export function noteOtherPartitions(participant: DomainParticipant, topic: string): void {
  let timer: NodeJS.Timeout | undefined;
  const check = (): void => {
    const reason = participant.closed ? undefined : explainPartitions(participant, topic);
    if (reason) printNote(`starling: ${reason}`);
    else timer = undefined;
  };
  participant.discovery.on('endpoint', ({ topicName }) => {
    if (topicName === topic) timer ??= setTimeout(check, GRACE).unref();
  });
}
