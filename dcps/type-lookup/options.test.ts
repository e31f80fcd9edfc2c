import { expect, it } from 'vitest';
import { World } from '../testing/world.js';

it.each([
  [{ timeout: -1 }, 'typeLookup.timeout'],
  [{ maxRemoteBytes: 0 }, 'typeLookup.maxRemoteBytes'],
  [{ timeOut: 1 }, 'timeOut'],
])('refuses the type lookup options %o', async (typeLookup, name) => {
  await expect(new World().join({ typeLookup })).rejects.toThrow(name);
});
