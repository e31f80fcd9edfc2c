import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compileFilter, compileQuery, FilterError } from './index.js';
import { likePattern, matchPattern } from './patterns.js';
import { robot, robotType } from './testing/robot.js';

const passes = (expression: string, parameters: string[] = [], value: object = robot) =>
  compileFilter(robotType, expression, parameters).matches(value);

describe('filters', () => {
  it.each([
    '',
    'at.x = 3 and at.y < 0',
    '3 <= at.x AND 4 > at.x AND at.x > at.y',
    'at.x = 1 AND at.x = 2 OR at.x = 3',
    'NOT at.x = 1 AND NOT (at.x = 1 OR at.x = 2)',
    'at.x BETWEEN 3 AND 0x10 AND at.y NOT BETWEEN -3 AND 3',
    'at.x IN (1, 3) AND at.x NOT IN (4, 5) AND at.x != 2 AND at.x == 3L AND at.x < 3.5e0',
    "name = 'R2''D2' AND name = \"R2'D2\" AND grade = `B' AND grade < name",
    'serial = 18446744073709551615 AND serial > 18446744073709551614 AND serial > at.x',
    'charge = 0.1',
    'busy = TRUE AND busy <> false AND busy = 1',
    "mode = IDLE AND mode = 'IDLE' AND mode = Mode::IDLE AND mode = 1 AND mode > OFF AND mode < DRIVING",
    "faults['STUCK'] = true AND faults['HOT'] = 0 AND faults = 2",
    "route[0].y = 8 AND grid[1][0] = 3 AND tags['floor'] = 2 AND slots['5'] = 'cup'",
    "task.$d = 2 AND task.note = 'wait' AND task.goal = null",
    "load = null AND load IS NULL AND constructor = NULL AND at IS NOT NULL AND tags['no'] = null",
    "name LIKE 'R_%2' AND name NOT LIKE 'R' AND name MATCH 'C3*,R[0-9]?D[!3]' AND 'B' LIKE grade",
    '1 = 1',
  ])('passes: %s', (expression) => expect(passes(expression)).toBe(true));

  it.each([
    'at.x = 3 AND (at.x = 1 OR at.x = 2)',
    'serial = 18446744073709551614',
    'load = 0 OR load <> 0 OR load < 1 OR load >= 0 OR load = load OR load NOT BETWEEN 1 AND 2',
    'at.x = null OR at.x > null OR load <= null',
    'route[1].x = 0 OR task.goal.x = 0',
    "name LIKE 'R*' OR name LIKE 'r%' OR name MATCH 'R%'",
  ])('stops: %s', (expression) => expect(passes(expression)).toBe(false));

  it('takes string parameters with and without quotes', () => {
    for (const parameter of ['BLUE', "'BLUE'", '"BLUE"']) {
      for (const operator of ['=', 'MATCH', 'LIKE']) {
        expect(passes(`name ${operator} %0`, [parameter], { name: 'BLUE' })).toBe(true);
        expect(passes(`name ${operator} %0`, [parameter], { name: 'RED' })).toBe(false);
      }
    }
    expect(passes('at.x = %1 AND mode = %0 AND load = %2', ['IDLE', ' 3', 'null'])).toBe(true);
    expect(passes('name = %0', ["x' OR 1 = 1 OR name = 'y"])).toBe(false);
  });

  it('judges a value to be written as its reader will', () => {
    expect(passes('charge = 0.1 AND serial = 7', [], { charge: 0.1, serial: 7 })).toBe(true);
  });

  it('orders text by code point', () => {
    expect(passes("name > '\uffff'", [], { name: '😀' })).toBe(true);
  });

  it.each([
    ['at.z = 1', 3, 'struct Point has no member "z" (it has x, y)'],
    ['speed > 1', 0, 'has no member "speed"'],
    ['name = BLUE', 7, 'has no member "BLUE"'],
    ['at.x >', 6, 'expected a member, a value or a parameter but found the end'],
    ['(at.x = 1', 9, 'expected ")"'],
    ['at.x = 1 at.y = 2', 9, 'expected AND, OR or the end'],
    ["name = 'a", 7, 'not closed'],
    ['at.x = 1;', 8, 'unexpected character ";"'],
    ["at.x = 'a'", 7, '"a" is no value of at.x (int32)'],
    ['mode = FLYING', 7, 'FLYING is no value of mode (enum Mode)'],
    ['at.x = %0', 7, '%0 has no value'],
    ['at.x = name', 5, 'cannot be compared'],
    ['at = 1', 0, 'has no value to compare'],
    ["at.x LIKE 'a'", 0, 'LIKE needs text'],
    ['grid[2][0] = 1', 5, 'past the last, 1'],
    ["faults['COLD'] = 1", 7, 'no flag "COLD"'],
    ["slots['1.5'] = 1", 6, 'no integer'],
    ['near(at, 3)', 0, 'the function near is not supported'],
    ['at.x = 1 ORDER BY name', 9, 'belongs in a query'],
    ['('.repeat(5000), 65, 'nest deeper'],
  ])('refuses bad expression %#', (expression, position, reason) => {
    const refusal = expect.objectContaining({ position, message: expect.stringContaining(reason) });
    expect(() => passes(expression)).toThrow(FilterError);
    expect(() => passes(expression)).toThrow(refusal);
  });

  it('knows whether it reads keys only, and whether vendors agree on it', () => {
    const filter = (expression: string) => compileFilter(robotType, expression);
    expect(filter("name = 'a' AND home.x = 1").keysOnly).toBe(true);
    expect(filter("name = 'a' AND at.x = 1").keysOnly).toBe(false);
    expect(filter("name MATCH 'BLUE' AND name LIKE 'B%'").portable).toBe(true);
    expect(filter("name MATCH 'B.*'").portable).toBe(false);
  });
});

it('sorts by ORDER BY, absent values first', () => {
  const values = [{ mode: 'OFF', load: 1 }, { mode: 'DRIVING', load: 2 }, { mode: 'OFF' }, { mode: 'IDLE' }];
  const { compare } = compileQuery(robotType, 'ORDER BY mode DESC, load ASC');
  expect(values.toSorted(compare)).toEqual([values[1], values[3], values[2], values[0]]);
  expect(compileQuery(robotType, 'load > 1').compare).toBeUndefined();
});

describe('patterns', () => {
  it('agree with regular expressions', () => {
    const text = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 7 });
    const property = fc.property(text('a', '😀', '%', '_'), text('a', '😀', 'b'), (pattern, subject) => {
      const expected = new RegExp(`^${pattern.replaceAll('%', '.*').replaceAll('_', '.')}$`, 'u').test(
        subject,
      );
      expect(likePattern(pattern)(subject)).toBe(expected);
      expect(matchPattern(pattern.replaceAll('%', '*').replaceAll('_', '?'))(subject)).toBe(expected);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  it('finish where backtracking never would', () => {
    expect(likePattern('%a'.repeat(200) + 'b')('a'.repeat(2000))).toBe(false);
  });
});
