/** The annotations of IDL 4.2 §8.3, XTypes and DDS-RPC: their parameters, and where they may stand. */

export type Target =
  | 'module'
  | 'constant'
  | 'typedef'
  | 'struct'
  | 'union'
  | 'enum'
  | 'bitmask'
  | 'bitset'
  | 'annotation'
  | 'member'
  | 'union member'
  | 'discriminator'
  | 'element'
  | 'enumerator'
  | 'flag'
  | 'bitfield';

export interface StandardAnnotation {
  parameters: string[];
  /** Anywhere, if absent. */
  targets?: Target[];
}

const AGGREGATED: Target[] = ['struct', 'union'];
const EXTENSIBLE: Target[] = [...AGGREGATED, 'enum', 'bitmask', 'bitset'];
const MEMBERS: Target[] = ['member', 'union member'];
const value = ['value'];

export const STANDARD_ANNOTATIONS = new Map<string, StandardAnnotation>(
  Object.entries({
    id: { parameters: value, targets: MEMBERS },
    hashid: { parameters: value, targets: MEMBERS },
    autoid: { parameters: value, targets: ['module', ...AGGREGATED] },
    optional: { parameters: value, targets: ['member'] },
    key: { parameters: value, targets: ['member', 'discriminator'] },
    must_understand: { parameters: value, targets: ['member', 'discriminator'] },
    non_serialized: { parameters: value, targets: ['member'] },
    external: { parameters: value, targets: [...MEMBERS, 'element', 'typedef'] },
    try_construct: { parameters: value, targets: [...MEMBERS, 'element', 'discriminator', 'typedef'] },
    position: { parameters: value, targets: ['flag'] },
    value: { parameters: value, targets: ['enumerator'] },
    default_literal: { parameters: value, targets: ['enumerator'] },
    bit_bound: { parameters: value, targets: ['enum', 'bitmask'] },
    extensibility: { parameters: value, targets: EXTENSIBLE },
    final: { parameters: [], targets: EXTENSIBLE },
    appendable: { parameters: [], targets: EXTENSIBLE },
    mutable: { parameters: [], targets: EXTENSIBLE },
    nested: { parameters: value, targets: [...EXTENSIBLE, 'typedef', 'module'] },
    default_nested: { parameters: value, targets: ['module'] },
    topic: { parameters: ['name', 'platform'], targets: AGGREGATED },
    default: { parameters: value, targets: [...MEMBERS, 'discriminator', 'typedef'] },
    range: { parameters: ['min', 'max'] },
    min: { parameters: value },
    max: { parameters: value },
    unit: { parameters: value },
    verbatim: { parameters: ['language', 'placement', 'text'] },
    data_representation: { parameters: ['allowed_kinds'] },
    ignore_literal_names: { parameters: value },
    service: { parameters: ['platform'] },
    oneway: { parameters: value },
    ami: { parameters: value },
  } satisfies Record<string, StandardAnnotation>),
);

/** The spellings of XTypes 1.1 and of older compilers. */
export const OLDER_NAMES = new Map([
  ['bitbound', 'bit_bound'],
  ['mustunderstand', 'must_understand'],
  ['shared', 'external'],
  ['extensible', 'appendable'],
]);
