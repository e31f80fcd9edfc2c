import type { FuzzTarget } from '../../interop/fuzz/target.js';
import { partitionsMatch } from './partition.js';

export const targets: FuzzTarget[] = [
  {
    name: 'partition patterns',
    seeds: () =>
      ['lab/*/a?m lab/1/arm', '[!a-c]\\*[]x] d*]', '*a*a*b aaaaaa'].map((text) => Buffer.from(text)),
    run(input) {
      const [first, ...others] = Buffer.from(input).toString().split(' ');
      partitionsMatch([first], others);
    },
  },
];
