/** Feeds every `*.fuzz.ts` target. STARLING_FUZZ_INPUTS and STARLING_FUZZ_SEED set how much and what. */
import { getHeapStatistics } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { Mutator } from './mutate.js';
import type { FuzzTarget } from './target.js';

const inputs = Number(process.env.STARLING_FUZZ_INPUTS ?? 1500);
const seed = Number(process.env.STARLING_FUZZ_SEED ?? 1);
const BATCH = 500;
/** Only a hang takes this long over one batch. */
const HANG = 60_000;

const modules = import.meta.glob<{ targets: FuzzTarget[] }>(['../../**/*.fuzz.ts', '!**/node_modules/**'], {
  eager: true,
});
const targets = Object.values(modules).flatMap((module) => module.targets);

function memory(): number {
  const { used_heap_size: heap, external_memory: external } = getHeapStatistics();
  return heap + external;
}

/** Returns what went wrong, with the input that did it. */
function runBatch(target: FuzzTarget, mutator: Mutator): string | undefined {
  let input: Uint8Array = new Uint8Array();
  const batch = () => {
    for (let i = 0, before = memory(); i < BATCH; i++) {
      input = mutator.next();
      target.run(new Uint8Array(input));
      const grown = -before + (before = memory());
      if (grown > 24e6 + 1000 * input.length)
        throw new Error(`${input.length} bytes took ${grown} of memory`);
    }
  };
  // Most inputs are refused, and a stack trace costs more than the parsing does.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    // The context is there for its timeout, which can stop an endless loop.
    runInNewContext('batch()', { batch }, { timeout: HANG });
    return undefined;
  } catch (error) {
    return `${error}\ninput: ${Buffer.from(input).toString('hex').slice(0, 4000)}`;
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

test.each(targets.map((target) => [target.name, target] as const))(
  `%s: ${inputs} mutated inputs bring no exception, hang or undue allocation`,
  async (name, target) => {
    const seeds = target.seeds();
    expect(seeds.length).toBeGreaterThan(0);
    const mutator = new Mutator(seeds, name, seed);
    for (let done = 0; done < inputs; done += BATCH) {
      await target.renew?.();
      expect(runBatch(target, mutator)).toBeUndefined();
      await new Promise(setImmediate);
    }
  },
  60_000 + 5 * inputs,
);
