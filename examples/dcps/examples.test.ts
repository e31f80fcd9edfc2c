import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';

it.each([
  ['late-joiner.js', ['attic 31.0', 'cellar 12.0']],
  ['instances.js', ['attic is at 30', 'cellar is at 12', 'attic disposed', 'cellar no-writers']],
  ['wait-set.js', ['attic is hot', 'attic is silent']],
  ['failover.js', ['60 from the primary', '62 from the backup']],
  ['coherent-set.js', ['Inlet 20.0', 'Outlet 45.0']],
])('%s prints what it should, and exits by itself', async (file, lines) => {
  const path = fileURLToPath(new URL(file, import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, [path], {
    env: { ...process.env, DOMAIN_ID: '51' },
    timeout: 50_000,
  });
  expect(stdout.trim().split('\n')).toEqual(lines);
});
