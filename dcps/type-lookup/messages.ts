/** The requests and replies of the TypeLookup service (XTypes 1.2 §7.6.2.3.3), as 1.3 peers encode them. */
import type { Guid } from '../../rtps/index.js';
import {
  TypeObjectError,
  readTypeId,
  writeTypeId,
  writeTypeIdWithSize,
  xcdr2,
  type CdrReader,
  type CdrWriter,
  type TypeId,
  type TypeObject,
} from '../../xtypes/index.js';

export type Operation = 'getTypes' | 'getTypeDependencies';

export interface RequestId {
  writer: Guid;
  sequenceNumber: bigint;
}

export interface Request {
  id: RequestId;
  /** Names the participant that is asked; Cyclone DDS sends each request to all. */
  instanceName: string;
  operation: Operation;
  typeIds: TypeId[];
}

export interface Reply {
  id: RequestId;
  /** Empty if the call failed, or was not `getTypes`. */
  objects: TypeObject[];
  littleEndian: boolean;
}

const operationIds: Record<Operation, number> = { getTypes: 0x018252d3, getTypeDependencies: 0x05aafb31 };
const MemberId = {
  typeIds: 0x0c536065,
  types: 0x02804ad1,
  completeToMinimal: 0x0b8e6577,
  dependentTypeIds: 0x0ba4dfc9,
  continuationPoint: 0x0508e3d2,
} as const;
const CDR2_BE = 0x06;
const CDR2_LE = 0x07;
const D_CDR2_BE = 0x08;
const OK = 0;

export function instanceNameOf(participant: Guid): string {
  return `dds.builtin.TOS.${participant}`;
}

function encode(id: RequestId, write: (out: CdrWriter) => void): Uint8Array {
  const body = xcdr2.serialize((out) => {
    out.bytes(Buffer.from(id.writer, 'hex'));
    out.u32(Number(id.sequenceNumber >> 32n)).u32(Number(BigInt.asUintN(32, id.sequenceNumber)));
    write(out);
  });
  const padding = -body.length & 3;
  return Buffer.concat([Uint8Array.of(0, CDR2_LE, 0, padding), body, new Uint8Array(padding)]);
}

/** Throws a `TypeObjectError` if the payload is malformed. */
function decode<T>(payload: Uint8Array, read: (input: CdrReader, id: RequestId) => T): T {
  const form = payload[1] & ~1;
  if (payload.length < 4 || payload[0] !== 0 || (form !== CDR2_BE && form !== D_CDR2_BE)) {
    throw new TypeObjectError('it is not in XCDR2');
  }
  return xcdr2.deserialize(payload.subarray(4), (payload[1] & 1) === 1, (input) => {
    if (form === D_CDR2_BE) input.u32();
    const writer = Buffer.from(input.bytes(16)).toString('hex');
    return read(input, { writer, sequenceNumber: (BigInt(input.u32()) << 32n) | BigInt(input.u32()) });
  });
}

export function encodeRequest({ id, instanceName, operation, typeIds }: Request): Uint8Array {
  return encode(id, (out) =>
    out
      .string(instanceName)
      .delimited(() =>
        out
          .u32(operationIds[operation])
          .delimited(() =>
            xcdr2.writeMutableMember(out, MemberId.typeIds, () =>
              xcdr2.writeSequence(out, typeIds, (typeId) => writeTypeId(out, typeId)),
            ),
          ),
      ),
  );
}

export function decodeRequest(payload: Uint8Array): Request {
  return decode(payload, (input, id) => {
    const instanceName = input.string();
    return input.delimited(() => {
      const code = input.u32();
      const operation = (Object.keys(operationIds) as Operation[]).find(
        (name) => operationIds[name] === code,
      );
      if (!operation) throw new TypeObjectError(`it asks for the unknown operation 0x${code.toString(16)}`);
      let typeIds: TypeId[] = [];
      xcdr2.readMutable(input, {
        [MemberId.typeIds]: (member) => (typeIds = xcdr2.readSequence(member, () => readTypeId(member))),
      });
      return { id, instanceName, operation, typeIds };
    });
  });
}

/** `getTypes` is answered with the objects, and `getTypeDependencies` with their identifiers and sizes. */
export function encodeReply({ id, operation }: Request, objects: TypeObject[]): Uint8Array {
  return encode(id, (out) => {
    const member = (memberId: number, write: () => void): void =>
      xcdr2.writeMutableMember(out, memberId, write);
    const results = {
      getTypes: (): void => {
        member(MemberId.types, () =>
          xcdr2.writeSequence(out, objects, (object) => {
            writeTypeId(out, object.id);
            out.align(4).bytes(object.bytes);
          }),
        );
        member(MemberId.completeToMinimal, () => out.delimited(() => out.u32(0)));
      },
      getTypeDependencies: (): void => {
        member(MemberId.dependentTypeIds, () =>
          xcdr2.writeSequence(out, objects, (object) => writeTypeIdWithSize(out, object)),
        );
        member(MemberId.continuationPoint, () => out.u32(0));
      },
    };
    out
      .u32(OK)
      .delimited(() =>
        out.u32(operationIds[operation]).delimited(() => out.u32(OK).delimited(results[operation])),
      );
  });
}

export function decodeReply(payload: Uint8Array): Reply {
  return decode(payload, (input, id) => {
    const reply: Reply = { id, objects: [], littleEndian: input.littleEndian };
    const readObjects = (member: CdrReader): void => {
      reply.objects = xcdr2.readSequence(member, () => ({
        id: readTypeId(member),
        bytes: xcdr2.readWithLength(member),
      }));
    };
    if (input.u32() !== OK) return reply;
    input.delimited(() => {
      if (input.u32() !== operationIds.getTypes) return;
      input.delimited(() => {
        if (input.u32() === OK) xcdr2.readMutable(input, { [MemberId.types]: readObjects });
      });
    });
    return reply;
  });
}
