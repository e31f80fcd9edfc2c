import { defineConfig } from 'vitest/config';

const exclude = ['node_modules/**', 'dist/**', '.cache/**'];
const interop = '**/*.interop.test.ts';
const faults = '**/*.faults.test.ts';
const limits = '**/*.limits.test.ts';
const packed = '.ci/*.package.test.ts';

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      { test: { name: 'unit', exclude: [...exclude, interop, faults, limits, packed], testTimeout: 60_000 } },
      {
        test: {
          name: 'limits',
          include: [limits],
          exclude,
          testTimeout: 120_000,
          execArgv: ['--max-old-space-size=256'],
        },
      },
      { test: { name: 'package', include: [packed], testTimeout: 120_000, hookTimeout: 300_000 } },
      { test: { name: 'interop', include: [interop], exclude, testTimeout: 120_000, hookTimeout: 300_000 } },
      {
        test: {
          name: 'faults',
          include: [faults],
          exclude,
          fileParallelism: false,
          testTimeout: 600_000,
          hookTimeout: 300_000,
        },
      },
    ],
  },
});
