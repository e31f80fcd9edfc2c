/** What stands between one writer and one reader, of any vendors. */
import { implementationOf, type EndpointData } from '../../rtps/index.js';
import { show } from '../core/errors.js';
import { explainMismatch, type Mismatch } from '../qos/compatibility.js';
import { hasStandardTypeInformation } from '../type-lookup/index.js';
import { rosTypeHash } from './conventions.js';
import type { Cause } from './finding.js';
import { typeNameHint } from './similar-names.js';
import type { TypeOutcome } from './type-comparer.js';

/** Among the built-in endpoints of a participant that takes part in type discovery. */
const TYPE_LOOKUP_REQUEST_WRITER = 1 << 12;

function causeOf({ policy, offered, requested, fix }: Mismatch, names: [string, string]): Cause {
  const values = { severity: 'error', policy, offered, requested, fix } as const;
  switch (policy) {
    case 'partition':
      return { code: 'partition', summary: 'the writer and the reader share no partition', ...values };
    case 'topicKind':
      return { code: 'topic-kind', summary: 'only one of the types has a key', ...values };
    case 'typeName':
      return {
        code: 'type-name',
        summary: 'the type names differ',
        detail: typeNameHint(...names),
        ...values,
      };
    default:
      return { code: 'incompatible-qos', summary: `incompatible ${policy}`, ...values };
  }
}

function unassignable(writer: EndpointData, reader: EndpointData, detail: string): Cause {
  return {
    code: 'type',
    severity: 'error',
    summary: "the reader's type cannot take the writer's",
    policy: 'type',
    offered: show(writer.typeName),
    requested: show(reader.typeName),
    detail,
    fix: 'build both sides from one definition of the type; `starling type TOPIC` prints that of the writer',
  };
}

function differentHashes(writer: EndpointData, reader: EndpointData): Cause[] {
  const [offered, requested] = [rosTypeHash(writer), rosTypeHash(reader)];
  if (!offered || !requested || offered === requested) return [];
  const summary = `two versions of the ROS 2 message ${show(writer.typeName)}`;
  const detail = 'they match by name, but the reader may drop the samples or misread them';
  const fix = 'build both sides from one version of the package';
  return [
    { code: 'type-hash', severity: 'warning', summary, policy: 'type', offered, requested, detail, fix },
  ];
}

/** Cyclone DDS takes such an announcement for malformed, so only Fast DDS reports a match. */
function droppedAnnouncement(endpoint: EndpointData, other: EndpointData): Cause[] {
  if (!endpoint.typeInformation || hasStandardTypeInformation(endpoint.participant)) return [];
  const { participant } = other;
  if (
    implementationOf(participant) !== 'cyclone' ||
    !(participant.builtinEndpoints & TYPE_LOOKUP_REQUEST_WRITER)
  )
    return [];
  return [
    {
      code: 'type-information',
      severity: 'error',
      summary: `Cyclone DDS does not see the ${endpoint.side} of Fast DDS`,
      detail:
        'Fast DDS 2 announces type information in a form of its own, for which Cyclone DDS drops the whole announcement',
      fix: 'in the Fast DDS program, call auto_fill_type_information(false) on the type, or generate it without -typeobject',
    },
  ];
}

export function causesBetween(writer: EndpointData, reader: EndpointData, types: TypeOutcome): Cause[] {
  const announced = explainMismatch(
    types === 'by-name' ? { ...writer, typeInformation: undefined } : writer,
    reader,
  );
  const causes = [
    ...announced.map((mismatch) => causeOf(mismatch, [writer.typeName, reader.typeName])),
    ...droppedAnnouncement(writer, reader),
    ...droppedAnnouncement(reader, writer),
  ];
  if (typeof types === 'object') {
    // The comparison names the member, which says more than the kind of the topic does.
    return [
      ...causes.filter(({ code }) => code !== 'topic-kind'),
      unassignable(writer, reader, types.problem),
    ];
  }
  return writer.typeName === reader.typeName ? [...causes, ...differentHashes(writer, reader)] : causes;
}
