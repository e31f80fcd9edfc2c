import { expect, it } from 'vitest';
import { partitionMatching } from './adapt.js';

it.each([
  [[], []],
  [['a*', 'plain'], ['plain']],
  [['a*', ''], []],
  [['*'], []],
  [['line[0-9]/?*'], ['line0/x']],
  [['[!a-z]'], ['~']],
])('the partitions %j are met in %j', (partitions, expected) => {
  expect(partitionMatching(partitions)).toEqual(expected);
});
