import type { DomainParticipant } from '../../dcps/index.js';
import { printNote } from '../terminal.js';

/** Time enough for an endpoint in the right partition to match. */
const GRACE = 1000;

/** The library keeps quiet about other partitions. A command that has matched nothing says so, once. */
export function notePartitionMismatch(participant: DomainParticipant): void {
  let seen = false;
  const timer = setInterval(() => {
    const over =
      participant.closed ||
      participant.readers().some((reader) => reader.matchedWriters().length > 0) ||
      participant.writers().some((writer) => writer.matchedReaders().length > 0);
    const apart = over ? undefined : participant.networkReport().counters.partitionMismatch;
    if (apart && seen) printNote(`starling: ${apart.explanation}`);
    if (over || seen) clearInterval(timer);
    seen = apart !== undefined;
  }, GRACE).unref();
}
