import type { EndpointData, Guid, ParticipantData } from '../../rtps/index.js';
import type { MismatchPolicy } from '../qos/compatibility.js';
import { summarizeParticipant, type ParticipantSummary } from './survey.js';

export type FindingCode =
  | 'incompatible-qos'
  | 'partition'
  | 'type-name'
  | 'type'
  | 'type-hash'
  | 'type-information'
  | 'topic-kind'
  | 'topic-name'
  | 'no-topic'
  | 'no-writer'
  | 'no-reader'
  | 'silent'
  | 'samples-lost'
  | 'loopback-only'
  | 'unreachable'
  | 'participant-lost'
  | 'multicast'
  | 'domain-tag'
  | 'discovery';

/** Why data does not flow, whoever it concerns. */
export interface Cause {
  code: FindingCode;
  /** An error stops data for certain; a warning may be what was meant. */
  severity: 'error' | 'warning';
  summary: string;
  policy?: MismatchPolicy;
  /** The writers' value. */
  offered?: string;
  /** The readers' value. */
  requested?: string;
  detail?: string;
  fix: string;
}

/** A writer, a reader or a participant that a finding concerns. */
export interface Party {
  role: EndpointData['side'] | 'participant';
  guid: Guid;
  participant: ParticipantSummary;
}

export interface Finding extends Cause {
  topic?: string;
  parties: Party[];
}

export function partyOf(data: EndpointData | ParticipantData): Party {
  const [role, owner] = 'side' in data ? [data.side, data.participant] : (['participant', data] as const);
  return { role, guid: data.guid, participant: summarizeParticipant(owner) };
}

/** Writers come first, and each endpoint once. */
export function findingOn(topic: string, cause: Cause, endpoints: EndpointData[]): Finding {
  const parties = [...new Set(endpoints)].map(partyOf).sort((a, b) => b.role.localeCompare(a.role));
  return { topic, ...cause, parties };
}

export const showSeconds = (ms: number): string => `${Number((ms / 1000).toFixed(ms < 1000 ? 3 : 1))} s`;
