/** Objects in the XML dialect of Fast DDS's profiles. */
import type { XmlElement } from '@rgrove/parse-xml';
import type { ObjectKindName } from '../wire/constants.js';
import {
  defaultQos,
  defineService,
  type Definition,
  type EndpointQos,
  type ParticipantDefinition,
  type ServiceDefinition,
} from './definition.js';
import { readQos } from './xml-qos.js';
import { badXml, childrenOf, choiceAt, findAll, numberAt, parseRoot, textAt, textOf } from './xml-tree.js';

/** Fast DDS also calls a writer's profile `publisher` and a reader's `subscriber`. */
export const elementNames: Record<ObjectKindName, string[]> = {
  participant: ['participant'],
  topic: ['topic'],
  publisher: ['publisher'],
  subscriber: ['subscriber'],
  writer: ['data_writer', 'publisher'],
  reader: ['data_reader', 'subscriber'],
  requester: ['requester'],
  replier: ['replier'],
};

/** The elements under the root, and under its `profiles`. */
export function profilesOf(root: XmlElement): XmlElement[] {
  return [root, ...findAll(root, 'profiles')].flatMap(childrenOf);
}

function required(element: XmlElement, path: string): string {
  const text = element.attributes[path] ?? textAt(element, path);
  if (!text) throw badXml(`${element.name} needs ${path}`);
  return text;
}

function isKeyed(element: XmlElement, path: string): boolean {
  return choiceAt(element, path, { WITH_KEY: true, NO_KEY: false }) ?? false;
}

/** The addresses that a participant is confined to, as PX4 asks in its localhost mode. */
function allowedInterfaces(participant: XmlElement, root: XmlElement): string[] | undefined {
  if (textAt(participant, 'rtps/useBuiltinTransports') !== 'false') return undefined;
  const used = findAll(participant, 'rtps/userTransports/transport_id').map(textOf);
  const lists = profilesOf(root)
    .flatMap((each) => findAll(each, 'transport_descriptor'))
    .filter((each) => used.includes(textAt(each, 'transport_id') ?? '') && textAt(each, 'type') !== 'SHM')
    .map((each) => findAll(each, 'interfaceWhiteList').flatMap(childrenOf).map(textOf));
  return lists.length > 0 && lists.every((list) => list.length > 0)
    ? [...new Set(lists.flat())].sort()
    : undefined;
}

function readParticipant(element: XmlElement, root: XmlElement): ParticipantDefinition {
  const domainId = numberAt(element, 'domainId');
  const interfaces = allowedInterfaces(element, root);
  return {
    kind: 'participant',
    name: textAt(element, 'rtps/name') ?? '',
    ...(domainId !== undefined && { domainId }),
    ...(interfaces && { interfaces }),
  };
}

function readService(kind: ServiceDefinition['kind'], element: XmlElement): ServiceDefinition {
  const qosOf = (side: 'writer' | 'reader'): EndpointQos => {
    const endpoint = childrenOf(element).find(({ name }) => elementNames[side].includes(name));
    return endpoint ? readQos(endpoint, side) : {};
  };
  const names = {
    service: required(element, 'service_name'),
    requestType: required(element, 'request_type'),
    replyType: required(element, 'reply_type'),
    requestTopic: textAt(element, 'request_topic_name'),
    replyTopic: textAt(element, 'reply_topic_name'),
  };
  return defineService(kind, names, qosOf('writer'), qosOf('reader'));
}

export function readElement(kind: ObjectKindName, element: XmlElement, root: XmlElement): Definition {
  switch (kind) {
    case 'participant':
      return readParticipant(element, root);
    case 'topic':
      return {
        kind,
        name: required(element, 'name'),
        typeName: required(element, 'dataType'),
        keyed: isKeyed(element, 'kind'),
      };
    case 'publisher':
    case 'subscriber': {
      const { partition, groupData } = readQos(element, kind === 'publisher' ? 'writer' : 'reader');
      return { kind, qos: { ...(partition && { partition }), ...(groupData && { groupData }) } };
    }
    case 'writer':
    case 'reader': {
      const qos = { ...defaultQos[kind], ...readQos(element, kind) };
      return { kind, topic: required(element, 'topic/name'), keyed: isKeyed(element, 'topic/kind'), qos };
    }
    case 'requester':
    case 'replier':
      return readService(kind, element);
  }
}

/** Reads the XML representation of an object. */
export function decodeXml(kind: ObjectKindName, text: string): Definition {
  if (text.trim() === '' && (kind === 'publisher' || kind === 'subscriber')) return { kind, qos: {} };
  if (text.trim() === '' && kind === 'participant') return { kind, name: '' };
  const root = parseRoot(text);
  const element = [root, ...profilesOf(root)].find(({ name }) => elementNames[kind].includes(name));
  if (!element) throw badXml(`the XML has no ${elementNames[kind][0]} element`);
  return readElement(kind, element, root);
}
