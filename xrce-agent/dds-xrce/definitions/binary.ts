import type { DurabilityKind } from '../../../dcps/index.js';
import type { CdrReader } from '../../../xtypes/index.js';
import { Status, type ObjectKindName } from '../wire/constants.js';
import { XrceError } from '../wire/errors.js';
import {
  defaultQos,
  defineService,
  type Definition,
  type EndpointDefinition,
  type EndpointQos,
  type GroupDefinition,
} from './definition.js';

export const QosFlag = { RELIABLE: 0x01, KEEP_LAST: 0x02, EXCLUSIVE: 0x04 } as const;
export const durabilityFlags: Record<DurabilityKind, number> = {
  persistent: 0x20,
  transient: 0x10,
  'transient-local': 0x08,
  volatile: 0,
};

/** An object id is two bytes, so it is neither aligned nor swapped. */
export function readObjectId(cdr: CdrReader): number {
  return (cdr.u8() << 8) | cdr.u8();
}

function optionalString(cdr: CdrReader): string {
  return cdr.bool() ? cdr.string() : '';
}

function readGroup(kind: GroupDefinition['kind'], cdr: CdrReader): GroupDefinition {
  const qos: GroupDefinition['qos'] = {};
  optionalString(cdr);
  if (cdr.bool()) {
    const partition: string[] = [];
    for (let count = cdr.bool() ? cdr.u32() : 0; count > 0; count--) partition.push(cdr.string());
    if (partition.length > 0) qos.partition = partition;
    if (cdr.bool()) qos.groupData = Uint8Array.from(cdr.octets());
  }
  return { kind, qos };
}

function readEndpointQos(kind: EndpointDefinition['kind'], cdr: CdrReader): EndpointQos {
  const flags = cdr.u16();
  // PX4 gives no depth, or 0, for the default.
  const depth = (cdr.bool() && cdr.u16()) || 1;
  const kinds = Object.keys(durabilityFlags) as DurabilityKind[];
  const qos: EndpointQos = {
    reliability: flags & QosFlag.RELIABLE ? 'reliable' : 'best-effort',
    durability: kinds.find((each) => flags & durabilityFlags[each]) ?? 'volatile',
    history: flags & QosFlag.KEEP_LAST ? depth : 'keep-all',
  };
  if (flags & QosFlag.EXCLUSIVE) qos.ownership = 'exclusive';
  if (cdr.bool()) qos.deadline = cdr.u32() || Infinity;
  const lifespan = cdr.bool() && cdr.u32();
  if (lifespan && kind === 'writer') qos.lifespan = lifespan;
  if (cdr.bool()) qos.userData = Uint8Array.from(cdr.octets());
  if (cdr.bool()) qos[kind === 'writer' ? 'ownershipStrength' : 'timeBasedFilter'] = Number(cdr.u64());
  if (kind === 'reader' && optionalString(cdr) !== '') {
    throw new XrceError(Status.ERR_INCOMPATIBLE, 'content filters are not supported');
  }
  return qos;
}

/** Reads the binary representation of an object. */
export function decodeBinary(kind: ObjectKindName, cdr: CdrReader): Definition {
  switch (kind) {
    case 'participant':
      optionalString(cdr);
      // The profile field, in which eProsima's client puts the participant's name.
      return { kind, name: optionalString(cdr) };
    case 'topic': {
      const name = cdr.string();
      const typeReference = optionalString(cdr);
      return { kind, name, typeName: optionalString(cdr) || typeReference, keyed: false };
    }
    case 'publisher':
    case 'subscriber':
      return readGroup(kind, cdr);
    case 'writer':
    case 'reader':
      return {
        kind,
        topic: readObjectId(cdr),
        keyed: false,
        qos: cdr.bool() ? readEndpointQos(kind, cdr) : { ...defaultQos[kind] },
      };
    case 'requester':
    case 'replier': {
      const names = {
        service: cdr.string(),
        requestType: cdr.string(),
        replyType: cdr.string(),
        requestTopic: optionalString(cdr),
        replyTopic: optionalString(cdr),
      };
      return defineService(kind, names, {}, { reliability: 'reliable' });
    }
  }
}
