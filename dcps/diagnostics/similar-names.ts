/** Names that were probably meant to be equal. */
import type { EndpointData } from '../../rtps/index.js';
import { editDistance, nearestName } from '../../xtypes/index.js';
import { show } from '../core/errors.js';
import type { DomainParticipant } from '../domain/participant.js';
import { mayStandAlone } from './conventions.js';
import { findingOn, type Finding } from './finding.js';
import type { TopicPairings } from './pairings.js';

const LONGEST_COMPARED = 256;
const MAX_COMPARISONS = 250_000;

/** Says that nothing of this kind is on the topic, and names a topic that may have been meant. */
export function explainAbsence(participant: DomainParticipant, topic: string, what: string): string {
  const others = new Set(participant.discovery.endpoints().map(({ topicName }) => topicName));
  others.delete(topic);
  const inRos = `rt/${topic.replace(/^\//, '')}`;
  const near = others.has(inRos) ? inRos : nearestName(topic, others);
  const hint = near === undefined ? '' : `; did you mean '${near}'?`;
  return `no ${what} was found on '${topic}' in domain ${participant.domainId}${hint}`;
}

export function typeNameHint(a: string, b: string): string {
  const equalAs = (form: (name: string) => string | undefined): boolean => form(a) === form(b);
  if (equalAs((name) => name.toLowerCase())) return 'they differ only in case';
  if (equalAs((name) => name.replaceAll('/', '::').replace(/::dds_::(\w+)_$/, '::$1')))
    return 'ROS 2 calls the message pkg/msg/Name "pkg::msg::dds_::Name_" on the wire';
  if (equalAs((name) => name.split('::').at(-1))) return 'they differ only in their modules';
  return 'without type information from both sides, the names must be equal';
}

const withoutRosPrefix = (name: string): string => name.replace(/^(rt)?\//, '');

/** Why two names look like one, whatever the types. */
function spelling(a: string, b: string): string | undefined {
  const equalAs = (form: (name: string) => string): boolean => form(a) === form(b);
  if (equalAs((name) => name.toLowerCase())) return 'the names differ only in case';
  if (equalAs(withoutRosPrefix) && [a, b].some((name) => name.startsWith('rt/')))
    return 'ROS 2 calls the topic /name "rt/name" on the wire';
  if (
    equalAs((name) =>
      withoutRosPrefix(name)
        .toLowerCase()
        .replace(/(?<!\d)[\s_./-]|[\s_./-](?!\d)/g, ''),
    )
  )
    return 'the names differ only in case, spaces or punctuation';
  return undefined;
}

/** A slip of the finger, as opposed to siblings such as `cam1` and `cam2`, or `pos_x` and `pos_y`. */
function isTypo(a: string, b: string): boolean {
  if (Math.abs(a.length - b.length) > 1) return false;
  const [first, second] = [a, b].map((name) => name.split(/[^A-Za-z]+|(?<=[a-z])(?=[A-Z])/).filter(Boolean));
  const differing = first.flatMap((word, i) => (word === second[i] ? [] : [[word, second[i]]]));
  if (first.length !== second.length || differing.length !== 1) return false;
  const [one, other] = differing[0];
  const sameDigits = a.replace(/\D/g, '') === b.replace(/\D/g, '');
  return sameDigits && Math.max(one.length, other.length) > 3 && editDistance(one, other) === 1;
}

function likeness(written: TopicPairings, read: TopicPairings): string | undefined {
  const [a, b] = [written.name, read.name];
  const spelt = spelling(a, b);
  if (spelt) return spelt;
  // Lesser likenesses count only with one type.
  const [writer, reader] = [written.writers[0], read.readers[0]];
  if (writer.typeName !== reader.typeName) return undefined;
  if (isTypo(a, b)) return 'the names differ by a letter, and the type is the same';
  if (written.readers.length + read.writers.length > 0) return undefined;
  // The input and the output of one program often differ by a namespace.
  if (writer.participant.guid === reader.participant.guid) return undefined;
  const [short, long] = [a, b].map(withoutRosPrefix).sort((x, y) => x.length - y.length);
  return long.endsWith(`/${short}`) ? 'the names differ by a namespace, and the type is the same' : undefined;
}

/** Readers without a writer, and writers without a reader, beside a topic of nearly the same name. */
export function nearMissFindings(topics: TopicPairings[], asked?: string): Finding[] {
  const comparable = topics.filter(({ name }) => name.length <= LONGEST_COMPARED);
  const isLonely = ({ name, writers, readers }: TopicPairings, side: EndpointData['side']): boolean =>
    (side === 'writer' ? readers : writers).length === 0 && !mayStandAlone(name, side);
  const reading = comparable.filter(({ readers }) => readers.length > 0);
  const starved = reading.filter((topic) => isLonely(topic, 'reader'));
  const findings: Finding[] = [];
  let comparisons = 0;
  for (const written of comparable.filter(({ writers }) => writers.length > 0)) {
    for (const read of isLonely(written, 'writer') ? reading : starved) {
      if (asked !== undefined && asked !== written.name && asked !== read.name) continue;
      if (++comparisons > MAX_COMPARISONS) return findings;
      const detail = likeness(written, read);
      if (!detail) continue;
      const cause = {
        code: 'topic-name',
        severity: 'warning',
        summary: 'a writer and a reader have nearly the same topic name',
        policy: 'topicName',
        offered: show(written.name),
        requested: show(read.name),
        detail,
        fix: 'use one topic name on both sides',
      } as const;
      const lonely = read.writers.length === 0 ? read : written;
      findings.push(findingOn(asked ?? lonely.name, cause, [...written.writers, ...read.readers]));
    }
  }
  return findings;
}
