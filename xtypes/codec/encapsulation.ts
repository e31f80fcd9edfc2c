/** The four bytes before a payload (XTypes 1.2 Table 60). */
import { type DynamicType, type Extensibility, resolve } from '../model.js';
import type { Encoding } from '../type-support.js';
import { Fault } from '../values/fault.js';

export const HEADER_SIZE = 4;

/** The big-endian ids; the little-endian ones are one more. */
const IDS: Record<Encoding, Record<Extensibility, number>> = {
  xcdr1: { final: 0, appendable: 0, mutable: 2 },
  xcdr2: { final: 6, appendable: 8, mutable: 10 },
};

const FORMS: Partial<Record<number, string>> = {
  0: 'CDR, for a final or appendable type',
  2: 'PL_CDR, for a mutable type',
  6: 'CDR2, for a final type',
  8: 'D_CDR2, for an appendable type',
  10: 'PL_CDR2, for a mutable type',
};

function extensibilityOf(declared: DynamicType): Extensibility {
  const type = resolve(declared);
  return type.kind === 'struct' || type.kind === 'union' ? type.extensibility : 'final';
}

export function encapsulationId(type: DynamicType, encoding: Encoding, littleEndian: boolean): number {
  return IDS[encoding][extensibilityOf(type)] + Number(littleEndian);
}

/** Throws a fault if the id is unknown or not for this type. */
export function encodingOf(id: number, type: DynamicType): Encoding {
  const extensibility = extensibilityOf(type);
  const form = id & ~1;
  if (form === IDS.xcdr1[extensibility]) return 'xcdr1';
  if (form === IDS.xcdr2[extensibility]) return 'xcdr2';
  const hex = `0x${id.toString(16).padStart(4, '0')}`;
  if (FORMS[form] === undefined) throw new Fault(`${hex} is not the encapsulation id of XCDR1 or XCDR2`);
  throw new Fault(
    `the payload is ${FORMS[form]} (${hex}), but this type is ${extensibility}; give both sides the same extensibility`,
  );
}
