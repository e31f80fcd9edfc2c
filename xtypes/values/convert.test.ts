import { describe, expect, test } from 'vitest';
import { JsonError, nearestName } from '../index.js';
import { typeIn } from '../testing/helpers.js';

const Robot = typeIn(`
  enum Mode { IDLE, @default_literal MOVING };
  bitset Bits { bitfield<1> on; bitfield<40> count; };
  union Goal switch (Mode) { case IDLE: long seconds; default: string place; };
  struct Point { double x; @default(1.5) double y; };
  struct T { Point position; sequence<Point> path; Mode mode; Goal goal; Bits bits; @optional uint64 serial; float gains[2]; };`);

describe('create', () => {
  const defaults = {
    position: { x: 0, y: 1.5 },
    path: [],
    mode: 'MOVING',
    goal: { $d: 'MOVING', place: '' },
    bits: { on: false, count: 0n },
    gains: new Float32Array(2),
  };

  test('gives defaults at any depth', () => {
    expect(Robot.create()).toStrictEqual(defaults);
    expect(Robot.create({ path: [{ x: 2 }], serial: 7, bits: { on: true }, gains: [0.1, 2] })).toStrictEqual({
      ...defaults,
      path: [{ x: 2, y: 1.5 }],
      serial: 7n,
      bits: { on: true, count: 0n },
      gains: Float32Array.of(0.1, 2),
    });
  });

  test('completes a union from either half', () => {
    expect(Robot.create({ goal: { seconds: 3 } }).goal).toEqual({ $d: 'IDLE', seconds: 3 });
    expect(Robot.create({ goal: { place: 'dock' } }).goal).toEqual({ $d: 'MOVING', place: 'dock' });
    expect(Robot.create({ goal: { $d: 'IDLE' } }).goal).toEqual({ $d: 'IDLE', seconds: 0 });
    expect(() => Robot.create({ goal: { seconds: 1, place: '' } })).toThrow(/at goal: .* "place" is given/);
  });

  test('refuses an unknown member with the nearest name', () => {
    expect(() => Robot.create({ postion: {} })).toThrow(
      '"postion" is not a member of T; did you mean "position"?',
    );
    expect(() => Robot.create({ path: [{ altitude: 1 }] })).toThrow(
      /at path\[0\]: "altitude" .* Point; it has x, y/,
    );
    expect(() => Robot.create({ position: new Map([['x', 1]]) })).toThrow(
      /at position: expected an object \(Point\), got a Map/,
    );
  });

  test('refuses a default that would never end', () => {
    expect(() => typeIn('struct T; struct T { @external T next; };').create()).toThrow(/contains itself/);
  });
});

describe('JSON', () => {
  test.each([
    [
      'sequence<double>',
      Float64Array.of(NaN, Infinity, -Infinity, 0.5),
      ['NaN', 'Infinity', '-Infinity', 0.5],
    ],
    ['sequence<int64>', BigInt64Array.of(-(2n ** 63n)), ['-9223372036854775808']],
    ['map<int64, string>', new Map([[2n ** 60n, 'a']]), { '1152921504606846976': 'a' }],
    ['map<string, long>', new Map([['__proto__', 1]]), JSON.parse('{"__proto__":1}')],
    ['map<boolean, long>', new Map([[true, 1]]), [[true, 1]]],
    ['char', 'é', 'é'],
  ])('%s', (member, m, json) => {
    const type = typeIn(`struct T { ${member} m; };`);
    expect(type.toJson({ m })).toStrictEqual({ m: json });
    expect(type.fromJson(JSON.parse(JSON.stringify({ m: json })))).toStrictEqual({ m });
  });

  test.each([
    [{ serial: '-1' }, 'serial'],
    [{ serial: '1.5' }, 'serial'],
    [{ serial: 2 ** 60 }, 'serial'],
    [{ position: { x: '1' } }, 'position.x'],
    [{ position: null }, 'position'],
    [{ gains: [1] }, 'gains'],
    [{ mode: 'idle' }, 'mode'],
    [[], ''],
    [undefined, ''],
  ])('%j is refused', (json, path) => {
    expect(() => Robot.fromJson(json)).toThrow(JsonError);
    expect(() => Robot.fromJson(json)).toThrow(expect.objectContaining({ path }));
  });
});

test.each([
  ['colour', 'color'],
  ['shapeSize', 'shapesize'],
  ['cloor', 'color'],
  ['X', 'x'],
  ['z', undefined],
  ['velocity', undefined],
])('the name nearest to %s is %s', (name, nearest) => {
  expect(nearestName(name, ['color', 'x', 'y', 'shapesize'])).toBe(nearest);
});
