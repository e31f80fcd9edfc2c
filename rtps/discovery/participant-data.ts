/** SPDPdiscoveredParticipantData on the wire (RTPS 2.5 §8.5.3.2). */
import type { ParticipantData } from '../contract.js';
import { prefixOf } from '../messages/identifiers.js';
import { PID } from '../messages/parameter-ids.js';
import { ParameterList } from '../messages/parameter-reader.js';
import { ParameterWriter } from '../messages/parameter-writer.js';
import { PROTOCOL_VERSION } from '../messages/submessages.js';
import { implementationOf } from '../vendors.js';

export function encodeParticipant(data: ParticipantData): Buffer {
  const { major, minor } = data.protocolVersion;
  const list = new ParameterWriter()
    .add(PID.protocolVersion, (value) => value.raw(Uint8Array.of(major, minor)))
    .add(PID.vendorId, (value) => value.raw(Uint8Array.of(data.vendorId >> 8, data.vendorId)))
    .add(PID.participantGuid, (value) => value.guid(data.guid))
    .add(PID.builtinEndpoints, (value) => value.int32(data.builtinEndpoints))
    .add(PID.leaseDuration, (value) => value.duration(data.leaseDuration))
    .addLocators(PID.metatrafficUnicastLocator, data.metatrafficUnicast)
    .addLocators(PID.metatrafficMulticastLocator, data.metatrafficMulticast)
    .addLocators(PID.defaultUnicastLocator, data.defaultUnicast)
    .addLocators(PID.defaultMulticastLocator, data.defaultMulticast)
    .addProperties(data.properties);
  const { domainId, domainTag, name, userData } = data;
  if (domainId !== undefined) list.add(PID.domainId, (value) => value.int32(domainId));
  if (domainTag !== '') list.add(PID.domainTag, (value) => value.string(domainTag));
  if (name !== undefined) list.add(PID.entityName, (value) => value.string(name));
  if (userData.length > 0) list.add(PID.userData, (value) => value.octets(userData));
  return list.finish();
}

/** Whether its durations hold nanoseconds, as OpenDDS's did before it spoke RTPS 2.4. */
export function countsNanoseconds(
  data: Pick<ParticipantData, 'vendorId' | 'properties' | 'protocolVersion'>,
): boolean {
  return implementationOf(data) === 'opendds' && data.protocolVersion.minor < 4;
}

/** Vendor parameters mean something only for the vendor that owns them. */
function productVersion(list: ParameterList, data: ParticipantData): string | undefined {
  const implementation = implementationOf(data);
  if (implementation === 'fast-dds' || implementation === 'connext') {
    return list.attempt(PID.productVersion, (value) => value.raw(3).join('.'));
  }
  if (implementation !== 'cyclone') return undefined;
  // Five words, then text such as `host/0.10.2/Linux/Linux`.
  const text = list.attempt(PID.participantVersionInfo, (value) => value.raw(20) && value.string());
  return /\/(\d+\.\d+\.\d+)\//.exec(text ?? '')?.[1];
}

/** `vendorId` is that of the message, for an announcement that leaves its own out. */
export function decodeParticipant(payload: Uint8Array, vendorId: number): ParticipantData {
  const list = new ParameterList(payload);
  const guid = list.require(PID.participantGuid, 'participant GUID').guid();
  const vendor = list.get(PID.vendorId);
  const version = list.get(PID.protocolVersion);
  const identity = {
    vendorId: vendor ? (vendor.uint8() << 8) | vendor.uint8() : vendorId,
    protocolVersion: version ? { major: version.uint8(), minor: version.uint8() } : PROTOCOL_VERSION,
    properties: list.attempt(PID.propertyList, (value) => value.properties()) ?? [],
  };
  const data: ParticipantData = {
    guid,
    prefix: prefixOf(guid),
    ...identity,
    domainId: list.get(PID.domainId)?.uint32(),
    domainTag: list.get(PID.domainTag)?.string() ?? '',
    name: list.attempt(PID.entityName, (value) => value.string()),
    userData: list.get(PID.userData)?.octets() ?? new Uint8Array(0),
    leaseDuration: list.get(PID.leaseDuration)?.duration(countsNanoseconds(identity)) ?? 100_000,
    builtinEndpoints: list.get(PID.builtinEndpoints)?.uint32() ?? 0x3f,
    metatrafficUnicast: list.locators(PID.metatrafficUnicastLocator),
    metatrafficMulticast: list.locators(PID.metatrafficMulticastLocator),
    defaultUnicast: list.locators(PID.defaultUnicastLocator),
    defaultMulticast: list.locators(PID.defaultMulticastLocator),
  };
  data.productVersion = productVersion(list, data);
  return data;
}
