/** Whether data flows between the writers and readers that match. */
import type { EndpointData } from '../../rtps/index.js';
import { isService } from '../domain/service-mark.js';
import { findingOn, showSeconds, type Cause, type Finding } from './finding.js';
import type { Pairing, TopicPairings } from './pairings.js';
import type { Probes } from './probes.js';

/** `matched`: it was not listened to. `idle`: nothing came, and nothing had to. */
export type TopicState = 'flowing' | 'idle' | 'matched' | 'silent' | 'unmatched' | 'no-writer' | 'no-reader';

export interface TopicVerdict {
  name: string;
  writers: number;
  readers: number;
  state: TopicState;
}

/** A writer of one sample a second must not look silent. */
export const LEAST_LISTENING = 2000;

const isDurable = ({ qos }: EndpointData): boolean => qos.durability !== 'volatile';

function silence(
  writer: EndpointData,
  reader: EndpointData,
  duration: number,
  bufferFix?: string,
): Cause | undefined {
  const { deadline } = writer.qos;
  const summary = `matched but silent: no sample in ${showSeconds(duration)}`;
  const check = 'check that the application writes, and that no firewall drops its user data';
  if (deadline < duration) {
    const detail = `the writer's deadline promises one every ${showSeconds(deadline)}`;
    return { code: 'silent', severity: 'error', summary, detail, fix: check };
  }
  // It promises less than we could see, or its reader has got what it wrote earlier.
  if (deadline !== Infinity || isDurable(reader)) return undefined;
  if (!isDurable(writer)) {
    // A few broken samples cannot be told from none.
    const large = bufferFix ? `; if its samples are large: ${bufferFix}` : '';
    return {
      code: 'silent',
      severity: 'warning',
      summary,
      fix: `${check}; if it writes seldom, raise --wait${large}`,
    };
  }
  const detail = 'the writer keeps its earlier samples, but a volatile reader does not get them';
  return {
    code: 'silent',
    severity: 'warning',
    summary,
    detail,
    fix: "set the reader's durability to transient-local",
  };
}

function loss(bufferFix: string | undefined): Cause {
  return {
    code: 'samples-lost',
    severity: 'warning',
    summary: 'large best-effort samples do not arrive whole',
    detail: `fragments are lost on the way to this host${bufferFix ? ', whose socket receive buffer is short' : ''}`,
    fix: `${bufferFix ? `${bufferFix}, or ` : ''}make both sides reliable`,
  };
}

/** A reader that some writer serves is left alone, unless its topic was asked about. */
export function flowFindings(
  { name, pairings }: TopicPairings,
  probes: Probes,
  { asked, bufferFix }: { asked: boolean; bufferFix?: string },
): Finding[] {
  const matched = pairings.filter(({ state }) => state === 'matched');
  const isHeard = ({ writers }: Pairing): boolean =>
    writers.some((one) => probes.hearingOf(one)?.heard === 'yes');
  const served = new Set(asked ? [] : matched.filter(isHeard).map(({ readers }) => readers));
  const groups = new Map<string, { cause: Cause; parties: Set<EndpointData | EndpointData[]> }>();
  for (const { writers, readers } of matched.filter((pairing) => !served.has(pairing.readers))) {
    for (const writer of writers) {
      const { heard, duration = 0 } = probes.hearingOf(writer) ?? {};
      // A durability service writes only to late joiners.
      if (heard === 'yes' || duration < LEAST_LISTENING || isService(writer)) continue;
      // A reliable reader has its fragments repaired, which a probe has not.
      if (heard === 'in-part' && readers[0].qos.reliability === 'reliable') continue;
      const cause = heard === 'no' ? silence(writer, readers[0], duration, bufferFix) : loss(bufferFix);
      if (!cause) continue;
      const key = `${cause.code} ${cause.detail}`;
      const group = groups.get(key) ?? { cause, parties: new Set() };
      groups.set(key, group);
      group.parties.add(writer).add(readers);
    }
  }
  return [...groups.values()].map(({ cause, parties }) => findingOn(name, cause, [...parties].flat()));
}

function stateOf({ writers, readers, pairings }: TopicPairings, probes: Probes, silent: boolean): TopicState {
  if (writers.length === 0) return 'no-writer';
  if (readers.length === 0) return 'no-reader';
  if (!pairings.some(({ state }) => state === 'matched' || state === 'pending')) return 'unmatched';
  const hearings = writers.flatMap((writer) => probes.hearingOf(writer) ?? []);
  if (hearings.some(({ heard }) => heard !== 'no')) return 'flowing';
  if (silent) return 'silent';
  return hearings.length > 0 ? 'idle' : 'matched';
}

export function verdictOn(topic: TopicPairings, probes: Probes, silent: boolean): TopicVerdict {
  const { name, writers, readers } = topic;
  return { name, writers: writers.length, readers: readers.length, state: stateOf(topic, probes, silent) };
}
