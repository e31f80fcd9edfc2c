import { expect, test } from 'vitest';
import { resolveLimits as agentLimits } from './dds-xrce/sessions/limits.js';
import { resolveLimits as gatewayLimits } from './gateway/limits.js';

test.each([
  ['maxClients', agentLimits],
  ['maxPages', gatewayLimits],
])('%s is its default when undefined, and is refused by name when wrong', (name, resolve) => {
  expect(resolve({ [name]: undefined })).toEqual(resolve());
  expect(resolve({ [name]: 3 })).toEqual({ ...resolve(), [name]: 3 });
  expect(() => resolve({ [name]: NaN })).toThrow(name);
  expect(() => resolve({ toString: 3 })).toThrow(`toString is none of the limits ${name}, `);
});
