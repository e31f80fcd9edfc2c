import { readFileSync } from 'node:fs';
import type { FuzzTarget } from '../../../interop/fuzz/target.js';
import { isTableSound } from './table-check.js';

export const targets: FuzzTarget[] = [
  {
    name: 'store tables',
    seeds: () => [readFileSync(new URL('../fixtures/store-v1/000005.ldb', import.meta.url))],
    run: (input) => void isTableSound(Buffer.from(input)),
  },
];
