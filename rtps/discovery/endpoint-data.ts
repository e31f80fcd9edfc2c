/** DiscoveredWriterData and DiscoveredReaderData on the wire (RTPS 2.5 §8.5.4.4). */
import type { EndpointData, Guid, ParticipantData, ReceivedChange } from '../contract.js';
import { isKeyed, toHex } from '../messages/identifiers.js';
import { PID } from '../messages/parameter-ids.js';
import { MalformedError, ParameterList } from '../messages/parameter-reader.js';
import { ParameterWriter } from '../messages/parameter-writer.js';
import { implementationOf } from '../vendors.js';
import { countsNanoseconds } from './participant-data.js';
import { readPolicies, writePolicies } from './policy-parameters.js';

export function encodeEndpoint(data: EndpointData, inNanoseconds = false): Buffer {
  const { participant, groupGuid, typeInformation, contentFilter: filter, qos } = data;
  const { major, minor } = participant.protocolVersion;
  const list = new ParameterWriter(inNanoseconds)
    .add(PID.protocolVersion, (value) => value.raw(Uint8Array.of(major, minor)))
    .add(PID.vendorId, (value) => value.int16(0))
    .add(PID.endpointGuid, (value) => value.guid(data.guid))
    .add(PID.participantGuid, (value) => value.guid(participant.guid))
    .add(PID.topicName, (value) => value.string(data.topicName))
    .add(PID.typeName, (value) => value.string(data.typeName))
    .addLocators(PID.unicastLocator, data.unicast)
    .addLocators(PID.multicastLocator, data.multicast)
    .addProperties(data.properties);
  writePolicies(list, qos, data.side);
  if (groupGuid) list.add(PID.groupGuid, (value) => value.guid(groupGuid));
  if (typeInformation) list.add(PID.typeInformation, (value) => value.raw(typeInformation));
  if (data.side === 'writer' && !qos.autodispose)
    list.add(PID.writerDataLifecycle, (value) => value.booleans(false));
  if (filter) {
    list.add(PID.contentFilter, (value) =>
      value
        .string(filter.filteredTopicName)
        .string(filter.relatedTopicName)
        .string(filter.filterClassName)
        .string(filter.expression)
        .sequence(filter.parameters, (parameter) => value.string(parameter)),
    );
  }
  return list.finish();
}

export function decodeEndpoint(
  payload: Uint8Array,
  side: EndpointData['side'],
  participant: ParticipantData,
): EndpointData {
  const list = new ParameterList(payload);
  const guid = (list.get(PID.endpointGuid) ?? list.require(PID.keyHash, 'endpoint GUID')).guid();
  const qos = readPolicies(list, side, countsNanoseconds(participant));
  if (side === 'writer') {
    // Others do not say, and dispose by themselves where they mean to.
    const says = ['cyclone', 'starling'].includes(implementationOf(participant));
    qos.autodispose = says && (list.attempt(PID.writerDataLifecycle, (value) => value.boolean()) ?? true);
  }
  return {
    side,
    guid,
    participant,
    keyed: isKeyed(guid),
    topicName: list.require(PID.topicName, 'topic name').string(),
    typeName: list.require(PID.typeName, 'type name').string(),
    qos,
    groupGuid:
      list.attempt(PID.groupGuid, (value) => value.guid()) ??
      list.attempt(PID.groupEntityId, (value) => participant.prefix + toHex(value.raw(4))),
    typeInformation: list.attempt(PID.typeInformation, (value) => value.raw(value.remaining)),
    typeInformationBigEndian: !list.littleEndian,
    contentFilter: list.attempt(PID.contentFilter, (value) => ({
      filteredTopicName: value.string(),
      relatedTopicName: value.string(),
      filterClassName: value.string(),
      expression: value.string(),
      parameters: value.sequence(() => value.string()),
    })),
    properties: list.attempt(PID.propertyList, (value) => value.properties()),
    expectsInlineQos: list.attempt(PID.expectsInlineQos, (value) => value.boolean()) ?? false,
    unicast: list.locators(PID.unicastLocator),
    multicast: list.locators(PID.multicastLocator),
  };
}

/** The key-only payload that withdraws a participant or an endpoint. */
export function encodeKey(id: number, guid: Guid): Buffer {
  return new ParameterWriter().add(id, (value) => value.guid(guid)).finish();
}

export function payloadOf({ bytes, offset, end }: ReceivedChange): Buffer {
  return bytes.subarray(offset, end);
}

/** Vendors name what they withdraw by a key hash, a key-only payload, or both. */
export function withdrawnGuid(change: ReceivedChange, id: number): Guid {
  if (change.keyHash) return toHex(change.keyHash);
  if (change.payload === 'none') throw new MalformedError('it withdraws something without naming it');
  const list = new ParameterList(payloadOf(change));
  return (list.get(id) ?? list.require(PID.keyHash, 'GUID')).guid();
}
