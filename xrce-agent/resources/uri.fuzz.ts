import type { FuzzTarget } from '../../interop/fuzz/target.js';
import { pathsIntersect } from './matching.js';
import { canonicalUri, formatSelection, parseSelection, UriError } from './uri.js';

const seeds = [
  'xrce://myhouse/**/bed?oom*/Light%20Status#{transient,persistent}?{luminosity > 0}',
  "xrce://a/b#{name LIKE 'x}%'}",
  'xrce://%C3%A9/*?*#persistent?',
];

export const targets: FuzzTarget[] = [
  {
    name: 'resource URI',
    seeds: () => seeds.map((seed) => Buffer.from(seed)),
    run(input) {
      let selection;
      try {
        selection = parseSelection(Buffer.from(input).toString());
      } catch (error) {
        if (error instanceof UriError) return;
        throw error;
      }
      const canonical = formatSelection(selection);
      if (canonicalUri(canonical) !== canonical) throw new Error(`${canonical} is not a fixed point`);
      if (!pathsIntersect(selection.path, '**')) throw new Error(`** misses ${canonical}`);
    },
  },
];
