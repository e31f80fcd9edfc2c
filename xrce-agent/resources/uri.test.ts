import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { placeOf, resourceAt } from './mapping.js';
import { matchesResource, pathsIntersect, selectionsIntersect } from './matching.js';
import { PathIndex } from './path-index.js';
import { canonicalUri, formatSelection, parseResource, parseSelection, tidyPath, UriError } from './uri.js';

describe("the draft's examples", () => {
  const music1 = 'xrce://myhouse/floor/1/musicroom/LightStatus';
  const music2 = 'xrce://myhouse/floor/2/musicroom/LightStatus';
  const erik = 'xrce://myhouse/floor/2/bedroom/erik/LightStatus';
  const bedroom = 'xrce://myhouse/floor/2/bedroom2/LightStatus';

  it.each([
    ['xrce://myhouse/**/bedroom*/LightStatus', [bedroom]],
    ['xrce://myhouse/**/musicroom/LightStatus', [music1, music2]],
    ['xrce://myhouse/**/LightStatus', [music1, music2, erik, bedroom]],
    ['xrce://myhouse/**', [music1, music2, erik, bedroom]],
    ['xrce://myhouse/floor/*/bedroom*/LightStatus#{luminosity>0}', [bedroom]],
    [music1, [music1]],
    [`${erik}#?`, [erik]],
  ])('%s selects what it should', (selection, selected) => {
    expect([music1, music2, erik, bedroom].filter((it) => matchesResource(selection, it))).toEqual(selected);
  });

  it('reads durability from markers', () => {
    const all = [
      music1,
      `${music1}/ID12345`,
      `${music1}/property`,
      `${music1}#persistent`,
      `${music1}#transient`,
    ];
    expect(all.map(canonicalUri)).toEqual(all);
    expect(all.filter((it) => matchesResource('xrce://**#{transient,persistent}', it))).toEqual(all.slice(3));
    expect(all.filter((it) => matchesResource('xrce://**#volatile', it))).toEqual(all.slice(0, 3));
    expect(selectionsIntersect('xrce://a/*#transient', 'xrce://*/b')).toBe(true);
    expect(selectionsIntersect('xrce://a/*#transient', 'xrce://*/b#persistent')).toBe(false);
  });

  it('reads predicates', () => {
    const path = 'myhouse/floor/*/bedroom*/LightStatus';
    const predicate = 'luminosity>0';
    expect(parseSelection(`xrce://${path}#{luminosity>0}`)).toEqual({ path, markers: [], predicate });
    expect(parseSelection(`xrce://${path}#{transient}?{luminosity>0}`)).toEqual({
      path,
      markers: ['transient'],
      predicate,
    });
    expect(canonicalUri(`${erik}#?`)).toBe(erik);
  });

  it('refuses inRange by name', () => {
    const query = `${music1}/ID12345?{inRange(property.location,\n someLocation,radius)}`;
    expect(() => parseSelection(query)).toThrow(/function inRange is not supported.*position 55/);
  });
});

describe('canonical form', () => {
  it.each([
    [' XRCE:///a//b/ ', 'xrce://a/b'],
    ['xrce://a/***/*?*/**?', 'xrce://a/**/?*/**?'],
    ['xrce://%61%c3%a9%2a%20', 'xrce://aé%2A%20'],
    ['xrce://a#{ transient , persistent,transient }', 'xrce://a#{persistent,transient}'],
    ['xrce://a#{transient}?{ }', 'xrce://a#transient'],
    ["xrce://a??{ x > 1  AND ( s = 'a } b' ) }", "xrce://a??{x>1 AND(s='a } b')}"],
    ["xrce://a?{s = '#'}", "xrce://a?{s='#'}"],
  ])('of %s', (uri, canonical) => {
    expect(canonicalUri(uri)).toBe(canonical);
    expect(canonicalUri(canonical)).toBe(canonical);
  });

  it.each([
    ['http://a', 0, 'expected xrce://'],
    ['xrce://', 7, 'the path is empty'],
    ['xrce://a b', 8, 'percent-encoded'],
    ['xrce://a%zz', 8, 'escape of UTF-8'],
    ['xrce://a#b,c', 9, 'expected a marker'],
    ['xrce://a#transient?x', 19, 'expected "{"'],
    ['xrce://a?{x>1', 13, 'not closed'],
    ['xrce://a?{x>}', 12, 'expected a member'],
    [`xrce://${'a'.repeat(2000)}`, 7, 'longer than 1024'],
  ])('refuses bad URI %#', (uri, position, reason) => {
    expect(() => parseSelection(uri)).toThrow(UriError);
    expect(() => parseSelection(uri)).toThrow(
      expect.objectContaining({ position, message: expect.stringContaining(reason) }),
    );
  });

  it('keeps predicates out of resources', () => {
    expect(() => parseResource('xrce://a?{x>1}')).toThrow('a resource has no predicate');
  });
});

describe('matching', () => {
  const text = (maxLength: number, ...units: string[]) =>
    fc.string({ unit: fc.constantFrom(...units), maxLength });
  const pattern = text(4, 'a', 'b', '/', '?', '*', '**');
  const regExp = (path: string) =>
    new RegExp(`^${path.replace(/\*\*|\*|\?/g, (it) => ({ '**': '.*', '*': '[^/]*', '?': '[^/]' })[it]!)}$`);
  const names = [''];
  for (let i = 0; names[i].length < 7; i++) names.push(...['a', 'b', '/'].map((it) => names[i] + it));

  it('finds an intersection exactly when some name matches both patterns', () => {
    const property = fc.property(pattern, pattern, (a, b) => {
      const [first, second] = [regExp(a), regExp(b)];
      expect(pathsIntersect(a, b)).toBe(names.some((name) => first.test(name) && second.test(name)));
    });
    fc.assert(property, { seed: 7, numRuns: 1500 });
  });

  it('is not changed by the canonical spelling of wildcards', () => {
    const property = fc.property(text(6, 'a', '?', '*', '**'), text(6, 'a', 'b', '/'), (path, name) => {
      expect(pathsIntersect(tidyPath(path), name)).toBe(regExp(path).test(name));
      expect(tidyPath(tidyPath(path))).toBe(tidyPath(path));
    });
    fc.assert(property, { seed: 7, numRuns: 2000 });
  });

  it('counts an escape as one character', () => {
    expect(matchesResource('xrce://a?b', 'xrce://a%20b')).toBe(true);
    expect(matchesResource('xrce://*20b', 'xrce://a%20b')).toBe(false);
  });

  it('finishes where backtracking never would', () => {
    expect(pathsIntersect(`${'**a'.repeat(300)}b`, `${'*a'.repeat(400)}c`)).toBe(false);
  });

  it('is what the index finds, also after removals', () => {
    const path = text(6, 'a', 'b', '/', '/', '?', '*', '**');
    const property = fc.property(fc.array(path, { minLength: 20, maxLength: 40 }), path, (paths, wanted) => {
      const index = new PathIndex<number>();
      paths.forEach((it, i) => index.add(it, i));
      paths.forEach((it, i) => i % 3 === 0 && index.delete(it, i));
      const expected = [...paths.keys()].filter((i) => i % 3 !== 0 && pathsIntersect(paths[i], wanted));
      expect(index.find(wanted)).toEqual(new Set(expected));
    });
    fc.assert(property, { seed: 7, numRuns: 500 });
  });
});

describe('the mapping to DDS', () => {
  it.each([
    ['', 'Square', 'volatile', '/', 'xrce://Square'],
    ['', 'rt/chatter', 'transient-local', '/', 'xrce://rt/chatter'],
    ['house.floor', 'Light', 'transient', '.', 'xrce://house/floor/Light#transient'],
    ['a**?/[xy]', 'T', 'persistent', '/', 'xrce://a?**/?/T#persistent'],
    ['my house', 'what?#', 'volatile', '/', 'xrce://my%20house/what%3F%23'],
  ] as const)('of %j and %j', (partition, topic, durability, separator, uri) => {
    expect(formatSelection(resourceAt({ partition, topic }, durability, separator))).toBe(uri);
  });

  it('takes the last name as the topic, unless told more', () => {
    const resource = parseResource('xrce://my%20house/rt/chatter');
    expect(placeOf(resource, '.')).toEqual({ partition: 'my house.rt', topic: 'chatter' });
    expect(placeOf(resource, '.', 'rt/chatter')).toEqual({ partition: 'my house', topic: 'rt/chatter' });
    expect(placeOf(parseResource('xrce://Square'), '/')).toEqual({ partition: '', topic: 'Square' });
    expect(() => placeOf(resource, '/', 'atter')).toThrow('must end in its topic');
  });
});
