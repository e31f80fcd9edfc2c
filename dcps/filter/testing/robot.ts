import type { DynamicType, StructMember, StructType } from '../../../xtypes/index.js';

const struct = (name: string, members: Record<string, DynamicType>, keys: string[] = []): StructType => ({
  kind: 'struct',
  name,
  extensibility: 'final',
  members: Object.entries(members).map(([name, type], id): StructMember => ({
    name,
    id,
    type,
    key: keys.includes(name),
  })),
});
const int32: DynamicType = { kind: 'int32' };
const text: DynamicType = { kind: 'string', bound: 0 };
const point = struct('Point', { x: int32, y: int32 });

/** A type with a member of every kind that a filter can reach. */
export const robotType = struct(
  'Robot',
  {
    name: text,
    home: point,
    at: { kind: 'alias', name: 'Place', target: point },
    serial: { kind: 'uint64' },
    charge: { kind: 'float32' },
    busy: { kind: 'boolean' },
    grade: { kind: 'char8' },
    mode: {
      kind: 'enum',
      name: 'Mode',
      extensibility: 'final',
      bitBound: 32,
      enumerators: ['OFF', 'IDLE', 'DRIVING'].map((name, value) => ({ name, value })),
    },
    faults: {
      kind: 'bitmask',
      name: 'Faults',
      extensibility: 'final',
      bitBound: 8,
      flags: ['HOT', 'STUCK'].map((name, position) => ({ name, position })),
    },
    route: { kind: 'sequence', element: point, bound: 4 },
    grid: { kind: 'array', element: int32, dimensions: [2, 2] },
    tags: { kind: 'map', key: text, element: int32, bound: 0 },
    slots: { kind: 'map', key: { kind: 'int64' }, element: text, bound: 0 },
    task: {
      kind: 'union',
      name: 'Task',
      extensibility: 'final',
      discriminator: int32,
      members: [
        { name: 'goal', id: 1, type: point, labels: [1] },
        { name: 'note', id: 2, type: text, labels: [2] },
      ],
    },
    load: int32,
    constructor: int32,
  },
  ['name', 'home'],
);

export const robot = {
  name: "R2'D2",
  home: { x: 0, y: 0 },
  at: { x: 3, y: -4 },
  serial: 18446744073709551615n,
  charge: Math.fround(0.1),
  busy: true,
  grade: 'B',
  mode: 'IDLE',
  faults: ['STUCK'],
  route: [{ x: 7, y: 8 }],
  grid: [Int32Array.of(1, 2), Int32Array.of(3, 4)],
  tags: new Map([['floor', 2]]),
  slots: new Map([[5n, 'cup']]),
  task: { $d: 2, note: 'wait' },
};
