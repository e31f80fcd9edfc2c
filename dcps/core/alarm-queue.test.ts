import fc from 'fast-check';
import { expect, it } from 'vitest';
import { AlarmQueue } from './alarm-queue.js';
import { Queue } from './queue.js';

it('fires the latest alarm of each target, in order of time', () => {
  const step = fc.tuple(fc.nat(20), fc.oneof(fc.nat(100), fc.constant(Infinity)));
  fc.assert(
    fc.property(fc.array(step, { maxLength: 80, size: 'max' }), (steps) => {
      const model = new Map(steps);
      const fired: number[] = [];
      const clock = { now: () => 100, setTimer: () => ({ cancel() {} }) };
      const alarms = new AlarmQueue<number>(clock as never, (target) => fired.push(model.get(target)!));
      for (const [target, due] of steps) alarms.set(target, due);
      alarms.poll();
      expect(fired).toEqual([...model.values()].filter(Number.isFinite).sort((a, b) => a - b));
    }),
    { seed: 1 },
  );
});

it('a queue behaves as an array does', () => {
  fc.assert(
    fc.property(fc.array(fc.option(fc.nat(), { freq: 3 }), { maxLength: 100, size: 'max' }), (steps) => {
      const queue = new Queue<number>();
      const model: number[] = [];
      for (const step of steps) {
        if (step === null) expect(queue.shift()).toBe(model.shift());
        else for (const target of [queue, model]) target.push(step);
        expect([queue.length, queue.peek()]).toEqual([model.length, model[0]]);
      }
    }),
    { seed: 1, numRuns: 30 },
  );
});
