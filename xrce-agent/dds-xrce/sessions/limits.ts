import { fitHeap } from '../../../dcps/index.js';
import { withGivenLimits } from '../../given-limits.js';

/** The agent's bounds. docs/limits.md says what happens past each. */
export interface AgentLimits {
  /** Sessions; 1024 by default. */
  maxClients: number;
  /** Objects of one client; 1024 by default. */
  maxEntities: number;
  /** Objects of all clients together; 20,000 by default, fewer on a small heap. */
  maxTotalEntities: number;
  /** DDS participants, of which clients on one domain share one; 16 by default. */
  maxDomains: number;
  /** Streams of one client in each direction; 16 by default. */
  maxStreams: number;
  /** Bytes of XML or binary form for one object; 16 KiB by default. */
  maxDefinitionSize: number;
  /** Bytes of what a client sends in fragments; 4 MiB by default. */
  maxFragmentedSize: number;
  /** Bytes held in the streams of one client; 8 MiB by default. */
  maxClientBytes: number;
  /** Bytes of samples that wait in one reader for its client; 1 MiB by default. */
  maxReaderBytes: number;
  /** Bytes held in all streams and readers together; 64 MiB by default. */
  maxTotalBytes: number;
}

const KiB = 1024;
const MiB = 1024 * KiB;

export const defaultLimits: AgentLimits = {
  maxClients: 1024,
  maxEntities: 1024,
  maxTotalEntities: fitHeap(20_000, 20 * KiB),
  maxDomains: 16,
  maxStreams: 16,
  maxDefinitionSize: 16 * KiB,
  maxFragmentedSize: 4 * MiB,
  maxClientBytes: 8 * MiB,
  maxReaderBytes: MiB,
  maxTotalBytes: 64 * MiB,
};

export function checkPositive(name: string, value: number | undefined): void {
  if (value !== undefined && !(value > 0))
    throw new RangeError(`${name} is ${value}; it must be a positive number`);
}

export function resolveLimits(given: Partial<AgentLimits> = {}): AgentLimits {
  return withGivenLimits<keyof AgentLimits>(defaultLimits, given, checkPositive);
}
