import { t, typeSupport, type Extensibility } from '../../../xtypes/index.js';

/** A type named Spot, or a variant of it. */
export function spotType(extensibility: Extensibility, ...more: Parameters<typeof t.struct>[1][]) {
  const members = [
    { name: 'color', type: t.string(), key: true },
    { name: 'x', type: t.int32 },
    { name: 'y', type: t.int32 },
  ];
  return typeSupport<{ color: string; x: number; y: number }>(
    t.struct('Spot', [...members, ...more.flat()] as never, { extensibility }),
  );
}

export const Spot = spotType('appendable');
export const types = { has: (name: string) => name === 'Spot', get: () => Spot };
