/** The inline QoS that DCPS puts on a change (RTPS 2.5 §9.6.4, DDS-RPC §7.8.2). */
import type { Guid, Parameter } from '../../rtps/index.js';
import { badParameter } from './errors.js';

/** Names one write of one writer. */
export interface SampleIdentity {
  writerGuid: Guid;
  sequenceNumber: number;
}

export const PID_COHERENT_SET = 0x0056;
export const PID_GROUP_COHERENT_SET = 0x0063;
export const PID_GROUP_SEQ_NUM = 0x0064;
export const PID_WRITER_GROUP_INFO = 0x0065;
const PID_ORIGINAL_WRITER_INFO = 0x0061;
const PID_RELATED_SAMPLE_IDENTITY = 0x0083;
/** What Fast DDS and Connext used before DDS-RPC gave it a number. */
const PID_VENDOR_RELATED_SAMPLE_IDENTITY = 0x800f;
/** Unknown (ours), RTI Connext and eProsima: to others the id may mean something else. */
const VENDORS_WITH_RELATED_IDENTITY = [0x0000, 0x0101, 0x010f];
const PID_SENTINEL = 0x0001;

export const SEQUENCE_NUMBER_UNKNOWN = -(2 ** 32);

/** What a received change says of itself. */
export interface ChangeMarks {
  relatedSampleIdentity?: SampleIdentity;
  originalWriter?: SampleIdentity;
  /** The sequence number of the first change of the writer's coherent set. */
  coherentSet?: number;
  /** The group sequence number of the first change of the publisher's coherent set. */
  groupCoherentSet?: number;
  groupSequenceNumber?: number;
  /** In hex. */
  writerGroupDigest?: string;
}

function putSequenceNumber(bytes: Buffer, offset: number, value: number): void {
  const high = Math.floor(value / 2 ** 32);
  bytes.writeInt32LE(high, offset);
  bytes.writeUInt32LE(value - high * 2 ** 32, offset + 4);
}

export function sequenceNumberParameter(id: number, sequenceNumber: number): Parameter {
  const value = Buffer.alloc(8);
  putSequenceNumber(value, 0, sequenceNumber);
  return { id, value };
}

function identityBytes(name: string, identity: SampleIdentity, length: number): Buffer {
  if (!/^[0-9a-f]{32}$/i.test(identity?.writerGuid)) {
    throw badParameter(`${name}.writerGuid`, '32 hex digits', identity?.writerGuid);
  }
  if (!Number.isSafeInteger(identity.sequenceNumber)) {
    throw badParameter(`${name}.sequenceNumber`, 'a whole number', identity.sequenceNumber);
  }
  const bytes = Buffer.alloc(length);
  bytes.write(identity.writerGuid, 'hex');
  putSequenceNumber(bytes, 16, identity.sequenceNumber);
  return bytes;
}

export function identityParameters(related?: SampleIdentity, original?: SampleIdentity): Parameter[] {
  const parameters: Parameter[] = [];
  if (related !== undefined) {
    const value = identityBytes('relatedSampleIdentity', related, 24);
    parameters.push(
      { id: PID_RELATED_SAMPLE_IDENTITY, value },
      { id: PID_VENDOR_RELATED_SAMPLE_IDENTITY, value },
    );
  }
  if (original !== undefined) {
    // The identity is followed by the original writer's QoS, here an empty list.
    const value = identityBytes('originalWriter', original, 28);
    value.writeUInt16LE(PID_SENTINEL, 24);
    parameters.push({ id: PID_ORIGINAL_WRITER_INFO, value });
  }
  return parameters;
}

/** A parameter that is too short is passed over. */
export function readMarks(
  parameters: readonly Parameter[],
  littleEndian: boolean,
  vendorId: number,
): ChangeMarks {
  const marks: ChangeMarks = {};
  for (const { id, value } of parameters) {
    const bytes = Buffer.from(value.buffer, value.byteOffset, value.length);
    const sequenceNumber = (at: number): number | undefined => {
      if (bytes.length < at + 8) return undefined;
      return littleEndian
        ? bytes.readInt32LE(at) * 2 ** 32 + bytes.readUInt32LE(at + 4)
        : bytes.readInt32BE(at) * 2 ** 32 + bytes.readUInt32BE(at + 4);
    };
    const identity = (): SampleIdentity | undefined =>
      bytes.length < 24
        ? undefined
        : { writerGuid: bytes.toString('hex', 0, 16), sequenceNumber: sequenceNumber(16)! };
    if (id === PID_COHERENT_SET) marks.coherentSet = known(sequenceNumber(0));
    else if (id === PID_GROUP_COHERENT_SET) marks.groupCoherentSet = known(sequenceNumber(0));
    else if (id === PID_GROUP_SEQ_NUM) marks.groupSequenceNumber = known(sequenceNumber(0));
    else if (id === PID_WRITER_GROUP_INFO) marks.writerGroupDigest = bytes.toString('hex', 0, 4);
    else if (id === PID_ORIGINAL_WRITER_INFO) marks.originalWriter = identity();
    else if (id === PID_RELATED_SAMPLE_IDENTITY) marks.relatedSampleIdentity = identity();
    else if (id === PID_VENDOR_RELATED_SAMPLE_IDENTITY && VENDORS_WITH_RELATED_IDENTITY.includes(vendorId)) {
      marks.relatedSampleIdentity ??= identity();
    }
  }
  return marks;
}

function known(sequenceNumber: number | undefined): number | undefined {
  return sequenceNumber !== undefined && sequenceNumber > 0 ? sequenceNumber : undefined;
}
