/** CREATE submessages, as a client sends them. */
import type { DurabilityKind, History, ReliabilityKind } from '../../../dcps/index.js';
import { CdrWriter } from '../../../xtypes/index.js';
import { durabilityFlags, QosFlag } from '../definitions/binary.js';
import { Flag, ObjectKind, Representation, Submessage } from '../wire/constants.js';
import type { Outgoing } from '../wire/message.js';

/** The QoS that a client can ask for. The defaults are those of ROS 2: reliable, volatile, the last 10. */
export interface XrceQos {
  /** It also chooses the stream between client and agent. */
  reliability?: ReliabilityKind;
  durability?: DurabilityKind;
  history?: History;
}

/** Names a service. The topics are `<service>_Request` and `<service>_Reply` by default. */
export interface XrceService {
  service: string;
  requestType: string;
  replyType: string;
  requestTopic?: string;
  replyTopic?: string;
}

export type ObjectForm = { binary: Uint8Array } | { xml: string } | { reference: string };

function writeObjectId(cdr: CdrWriter, objectId: number): CdrWriter {
  return cdr.u8(objectId >> 8).u8(objectId & 0xff);
}

function writeOptional(cdr: CdrWriter, text: string | undefined): CdrWriter {
  return text === undefined ? cdr.bool(false) : cdr.bool(true).string(text);
}

/** `parent` is an object id, or for a participant its domain. */
export function encodeCreate(
  objectId: number,
  form: ObjectForm,
  parent: number,
  flags = Flag.REUSE | Flag.REPLACE,
): Outgoing {
  const kind = objectId & 0xf;
  const cdr = new CdrWriter().u8(kind);
  if ('binary' in form) cdr.u8(Representation.BINARY).octets(form.binary);
  else if ('xml' in form) cdr.u8(Representation.XML).string(form.xml);
  else cdr.u8(Representation.REFERENCE).string(form.reference);
  const body = (kind === ObjectKind.participant ? cdr.i16(parent) : writeObjectId(cdr, parent)).finish();
  return { id: Submessage.CREATE, flags, request: objectId, body };
}

export function participantForm(name: string | undefined): ObjectForm {
  return { binary: writeOptional(new CdrWriter().bool(false), name).finish() };
}

export function topicForm(name: string, typeName: string): ObjectForm {
  return { binary: writeOptional(new CdrWriter().string(name).bool(false), typeName).finish() };
}

export const groupForm: ObjectForm = { binary: Uint8Array.of(0, 0) };

export function endpointForm(kind: 'writer' | 'reader', topicId: number, qos: XrceQos = {}): ObjectForm {
  const { reliability = 'reliable', durability = 'volatile', history = 10 } = qos;
  if (history !== 'keep-all' && !(Number.isInteger(history) && history >= 0 && history <= 0xffff)) {
    throw new RangeError(`history is ${history}; it must be 'keep-all' or a depth up to 65535`);
  }
  const flags = (reliability === 'reliable' ? QosFlag.RELIABLE : 0) | durabilityFlags[durability];
  const cdr = writeObjectId(new CdrWriter(), topicId).bool(true);
  if (history === 'keep-all') cdr.u16(flags).bool(false);
  else
    cdr
      .u16(flags | QosFlag.KEEP_LAST)
      .bool(true)
      .u16(history);
  // None of the further options: deadline, lifespan, user data, and strength or the two filters.
  return { binary: cdr.bytes(new Uint8Array(kind === 'writer' ? 4 : 5)).finish() };
}

export function serviceForm({
  service,
  requestType,
  replyType,
  requestTopic,
  replyTopic,
}: XrceService): ObjectForm {
  const cdr = new CdrWriter().string(service).string(requestType).string(replyType);
  return { binary: writeOptional(writeOptional(cdr, requestTopic), replyTopic).finish() };
}
