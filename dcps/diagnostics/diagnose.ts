/** Watches a domain for a while, and says why data does not flow on it. */
import type { InterfaceReport, NetworkReport } from '../../rtps/index.js';
import { show } from '../core/errors.js';
import type { DomainParticipant } from '../domain/participant.js';
import { isOccasional } from './conventions.js';
import { findingOn, type Finding } from './finding.js';
import { flowFindings, LEAST_LISTENING, verdictOn, type TopicVerdict } from './flow.js';
import { bufferFix, hostFindings } from './host-checks.js';
import { Observation } from './observation.js';
import { mismatchFindings, type TopicPairings } from './pairings.js';
import { pause, TICK } from './patience.js';
import { Probes } from './probes.js';
import { lostFinding, unreachableFinding } from './reachability.js';
import { explainAbsence, nearMissFindings } from './similar-names.js';

export interface DiagnosisOptions {
  /** Examines this topic alone, and holds it to a stricter standard: data is expected on it. */
  topic?: string;
  /** How long to watch; up to `OVERTIME` more while an answer is outstanding. */
  wait?: number;
  /** Creates no reader, and so cannot tell silent writers. */
  passive?: boolean;
  signal?: AbortSignal;
}

export interface Diagnosis {
  domainId: number;
  /** For how long the domain was watched. */
  duration: number;
  participants: number;
  /** Errors first. Empty on a healthy network. */
  findings: Finding[];
  topics: TopicVerdict[];
  network: {
    interfaces: InterfaceReport[];
    ports: NetworkReport['ports'];
    /** With a `fix` if it is short, which harms only large best-effort samples. */
    receiveBuffer: NetworkReport['receiveBuffer'] & { fix?: string };
  };
}

const DEFAULT_WAIT = 3000;
const OVERTIME = 4000;
/** Until then a writer that a probe would disturb may be undiscovered. */
const PROBES_START = 500;
const ANSWER_TIME = 3000;
const ECHO_TIME = 1000;

export async function diagnose(
  participant: DomainParticipant,
  options: DiagnosisOptions = {},
): Promise<Diagnosis> {
  const observation = new Observation(participant);
  const probes = new Probes(participant);
  try {
    await watch(participant, observation, probes, options);
    return conclude(participant, observation, probes, options.topic);
  } finally {
    probes.close();
    observation.close();
  }
}

async function watch(
  participant: DomainParticipant,
  observation: Observation,
  probes: Probes,
  { topic, wait = DEFAULT_WAIT, passive, signal }: DiagnosisOptions,
): Promise<void> {
  const isExamined = ({ name }: TopicPairings): boolean => name === (topic ?? name);
  const isProbed = ({ name }: TopicPairings): boolean =>
    topic === undefined ? !isOccasional(name) : name === topic;
  let followed: TopicPairings[] | undefined;
  for (;;) {
    const { topics, elapsed } = observation;
    const discovering =
      elapsed < PROBES_START || observation.unfinished().some(({ knownFor }) => knownFor < ANSWER_TIME);
    const mayProbe =
      !passive && (followed !== undefined || !discovering || elapsed >= Math.max(wait, PROBES_START));
    if (mayProbe && (probes.check() || followed !== topics))
      probes.follow((followed = topics).filter(isProbed));
    const fetching = topics
      .filter(isExamined)
      .some(({ pairings }) => pairings.some(({ state }) => state === 'pending'));
    const outstanding = discovering || fetching || probes.isEarlierThan(LEAST_LISTENING);
    if (elapsed >= wait + (outstanding ? OVERTIME : 0)) return;
    await pause(participant, TICK, signal);
  }
}

function absenceFinding(participant: DomainParticipant, name: string, topic?: TopicPairings): Finding[] {
  if (topic && topic.writers.length > 0 && topic.readers.length > 0) return [];
  const side = topic && (topic.writers.length === 0 ? 'writer' : 'reader');
  const cause = {
    code: side ? (`no-${side}` as const) : 'no-topic',
    severity: side === 'reader' ? 'warning' : 'error',
    summary: explainAbsence(participant, name, side ?? 'writer or reader'),
    fix: `start ${side ? `the ${side}` : 'them'} with this topic name and domain id; for a host that multicast does not reach, add --peer HOST`,
  } as const;
  return [findingOn(name, cause, topic ? [...topic.writers, ...topic.readers] : [])];
}

function truncationFinding({ name, truncated }: TopicPairings): Finding[] {
  const summary = 'there are too many kinds of endpoint to compare them all';
  const fix = `read them with \`starling ls ${show(name)}\``;
  return truncated ? [findingOn(name, { code: 'discovery', severity: 'warning', summary, fix }, [])] : [];
}

function conclude(
  participant: DomainParticipant,
  observation: Observation,
  probes: Probes,
  only?: string,
): Diagnosis {
  const report = participant.networkReport();
  const fix = bufferFix(report);
  const asked = only !== undefined;
  const examined = observation.topics.filter(({ name }) => name === (only ?? name));
  const nearMisses = nearMissFindings(observation.topics, only);
  const owners = new Set(participant.discovery.endpoints().map((endpoint) => endpoint.participant.guid));
  const findings = [
    ...observation
      .unfinished()
      .filter(({ knownFor }) => knownFor >= ANSWER_TIME)
      .flatMap(({ data, peer }) => unreachableFinding(data, peer, owners.has(data.guid))),
    ...examined.flatMap((topic) => [
      ...mismatchFindings(topic, asked),
      ...flowFindings(topic, probes, { asked, bufferFix: fix }),
      ...truncationFinding(topic),
    ]),
    ...nearMisses,
    ...(asked && nearMisses.length === 0 ? absenceFinding(participant, only, examined[0]) : []),
    ...[...observation.lost.values()].map(lostFinding),
    ...hostFindings(report, observation.elapsed >= ECHO_TIME),
  ].sort((a, b) => a.severity.localeCompare(b.severity));
  const silent = new Set(findings.filter(({ code }) => code === 'silent').map(({ topic }) => topic));
  return {
    domainId: participant.domainId,
    duration: Math.round(observation.elapsed),
    participants: participant.discovery.participants().length,
    findings,
    topics: examined.map((topic) => verdictOn(topic, probes, silent.has(topic.name))),
    network: {
      interfaces: report.interfaces,
      ports: report.ports,
      receiveBuffer: { ...report.receiveBuffer, fix },
    },
  };
}
