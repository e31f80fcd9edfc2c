import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FIELD, Motion } from './motion.js';

test('a shape stays on the field, however it is flung and however long a frame takes', () => {
  const point = fc.record({
    x: fc.integer({ min: -9999, max: 9999 }),
    y: fc.integer({ min: -9999, max: 9999 }),
  });
  const property = fc.property(point, point, fc.array(fc.nat(60_000)), (start, velocity, frames) => {
    const motion = new Motion(30, start);
    motion.fling(velocity);
    return frames.every((frame) => {
      motion.advance(frame / 1000, 90);
      return (['x', 'y'] as const).every(
        (axis) => Math.abs(motion[axis] - FIELD[axis] / 2) <= FIELD[axis] / 2 - 15,
      );
    });
  });
  fc.assert(property, { seed: 1 });
});

test('it bounces off a wall', () => {
  const motion = new Motion(30, { x: 215, y: 100 });
  motion.fling({ x: 100, y: 0 });
  motion.advance(0.3, 100);
  expect(motion.x).toBeCloseTo(205);
  motion.advance(0.1, 100);
  expect([motion.x, motion.y]).toEqual([expect.closeTo(195), 100]);
});

test.each([
  ['flies on from a moving hand', 50, 100],
  ['stays where a still hand leaves it', 500, 60],
])('it %s', (_, releasedAt, x) => {
  const motion = new Motion(30, { x: 50, y: 100 });
  motion.drag({ x: 50, y: 100 }, 0);
  motion.drag({ x: 60, y: 100 }, 50);
  motion.release(releasedAt);
  motion.advance(0.2, 90);
  expect(motion.x).toBeCloseTo(x);
});
