import type { FuzzTarget } from '../../interop/fuzz/target.js';
import { SampleError, typeSupport } from '../index.js';
import { vectorLines } from '../testing/helpers.js';
import {
  TypeAssembler,
  TypeObjectError,
  byId,
  explainUnassignable,
  readTypeInformation,
  typeIdsOf,
} from './index.js';

const topics = vectorLines('types.jsonl');
const all = [...topics, ...vectorLines('dependencies.jsonl')];

function refusing(run: () => void): void {
  try {
    run();
  } catch (error) {
    if (!(error instanceof TypeObjectError)) throw error;
  }
}

/** The input takes the place of one object among the recorded ones, which it may refer to. */
function objectTarget(equivalence: 'minimal' | 'complete'): FuzzTarget {
  const objects = all.map((line) => ({
    id: { equivalence, hash: line[equivalence] },
    bytes: Buffer.from(line[`${equivalence}Object`], 'hex'),
  }));
  const known = byId(objects);
  const id = { equivalence, hash: '00'.repeat(14) };
  const [key] = byId([{ id, bytes: new Uint8Array() }]).keys();
  const other = new TypeAssembler(objects[0].id).add(known)!;
  let accepted = 0;
  return {
    name: `${equivalence} TypeObject`,
    seeds: () => objects.map(({ bytes }) => bytes),
    run: (bytes) =>
      refusing(() => {
        const type = new TypeAssembler(id).add(known.set(key, { id, bytes }));
        // Compiling a codec takes far longer than parsing, so only some accepted types go on.
        if (!type || accepted++ % 8 > 0) return;
        explainUnassignable(other, type);
        typeIdsOf(type);
        if (equivalence === 'minimal') return;
        try {
          const support = typeSupport(type);
          support.toJson(support.decode(Uint8Array.of(0, 7, 0, 0, ...new Uint8Array(64))));
        } catch (error) {
          if (!(error instanceof SampleError)) throw error;
        }
      }),
  };
}

export const targets: FuzzTarget[] = [
  objectTarget('minimal'),
  objectTarget('complete'),
  {
    name: 'TypeInformation',
    seeds: () => topics.map((line) => Buffer.from(line.typeInformation, 'hex')),
    run: (bytes) => refusing(() => readTypeInformation(bytes, bytes.length % 4 === 0)),
  },
];
