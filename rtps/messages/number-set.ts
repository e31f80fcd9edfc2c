/** The bitmap of a SequenceNumberSet or FragmentNumberSet (RTPS 2.5 §9.4.2.6), from `numBits` on. */
import { SET_SPAN, type NumberSet, type Runs } from './submessages.js';

export function bitmapSize(span: number): number {
  return 4 + 4 * ((span + 31) >>> 5);
}

/** The set that starts at `base` and holds as much of `runs` as fits. */
export function numberSet(base: number, runs: Runs): NumberSet {
  const limit = base + SET_SPAN;
  const within: Runs = [];
  for (let i = 0; i < runs.length && runs[i] < limit; i += 2) {
    if (runs[i + 1] > base) within.push(Math.max(base, runs[i]), Math.min(limit, runs[i + 1]));
  }
  return { base, span: (within.at(-1) ?? base) - base, runs: within };
}

export function writeBitmap(view: DataView, at: number, { base, span, runs }: NumberSet): void {
  view.setUint32(at, span, true);
  for (let word = at + 4; word < at + bitmapSize(span); word += 4) view.setInt32(word, 0, true);
  for (let i = 0; i < runs.length; i += 2) {
    for (let bit = runs[i] - base; bit < runs[i + 1] - base; bit++) {
      const word = at + 4 + 4 * (bit >>> 5);
      view.setInt32(word, view.getInt32(word, true) | (1 << (31 - (bit & 31))), true);
    }
  }
}

/** Undefined if the bitmap is too wide or runs past `end`. */
export function readBitmap(
  view: DataView,
  at: number,
  end: number,
  littleEndian: boolean,
  base: number,
): NumberSet | undefined {
  const span = view.getUint32(at, littleEndian);
  if (span > SET_SPAN || at + bitmapSize(span) > end) return undefined;
  const runs: Runs = [];
  for (let bit = 0; bit < span; bit++) {
    const word = view.getInt32(at + 4 + 4 * (bit >>> 5), littleEndian);
    if (word << (bit & 31) >= 0) continue;
    if (runs.at(-1) === base + bit) runs[runs.length - 1]++;
    else runs.push(base + bit, base + bit + 1);
  }
  return { base, span, runs };
}
