/** Why nothing flows on a topic, as far as discovery tells. */
import { explainMismatch, type DomainParticipant } from '../../dcps/index.js';
import { nearestName } from '../../xtypes/index.js';
import { printNote } from '../terminal.js';

/** Time enough for the other endpoints to appear, or for ours to adapt. */
const GRACE = 1000;

/** Says that nothing of this kind is on the topic, and names a topic that may have been meant. */
export function explainAbsence(participant: DomainParticipant, topic: string, what: string): string {
  const others = new Set(participant.discovery.endpoints().map(({ topicName }) => topicName));
  others.delete(topic);
  const inRos = `rt/${topic.replace(/^\//, '')}`;
  const near = others.has(inRos) ? inRos : nearestName(topic, others);
  const hint = near === undefined ? '' : `; did you mean '${near}'?`;
  return `no ${what} was found on '${topic}' in domain ${participant.domainId}${hint}`;
}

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
