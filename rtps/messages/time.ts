/** Time travels as seconds and units of 2^-32 s (RTPS 2.5 §9.3.2). */
const UNITS_PER_NANOSECOND = 2 ** 32 / 1e9;

/** Rounds up, so that peers that round down get the same nanosecond back. */
export function toFraction(nanoseconds: number): number {
  return Math.ceil(nanoseconds * UNITS_PER_NANOSECOND);
}

export function toNanoseconds(fraction: number): number {
  return Math.min(999_999_999, Math.round(fraction / UNITS_PER_NANOSECOND)) | 0;
}
