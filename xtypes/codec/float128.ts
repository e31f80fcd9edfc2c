/** IEEE 754 binary128 to and from `number`. Every number is exact in it; reading rounds to nearest. */

const BIAS = 16383;
const FRACTION_BITS = 112n;
const EXTRA_BITS = 60n;
const double = new DataView(new ArrayBuffer(8));

function toBits(value: number): bigint {
  double.setFloat64(0, value);
  const bits = double.getBigUint64(0);
  const sign = (bits >> 63n) << 127n;
  if (value === 0) return sign;
  let exponent = Number((bits >> 52n) & 0x7ffn);
  let fraction = BigInt.asUintN(52, bits);
  if (exponent === 0) {
    const shift = 53 - fraction.toString(2).length;
    fraction = BigInt.asUintN(52, fraction << BigInt(shift));
    exponent = 1 - shift;
  }
  const biased = exponent === 0x7ff ? 0x7fff : exponent - 1023 + BIAS;
  return sign | (BigInt(biased) << FRACTION_BITS) | (fraction << EXTRA_BITS);
}

function magnitude(biased: number, fraction: bigint): number {
  if (biased === 0x7fff) return fraction === 0n ? Infinity : NaN;
  const exponent = biased - BIAS;
  if (exponent > 1023) return Infinity;
  if (exponent < -1075) return 0;
  const significand = Number((1n << FRACTION_BITS) | fraction) / 2 ** 112;
  // In two steps, as the power alone may be too small for a number.
  const half = exponent >> 1;
  return significand * 2 ** half * 2 ** (exponent - half);
}

export function writeFloat128(view: DataView, at: number, value: number, littleEndian: boolean): void {
  const bits = toBits(value);
  view.setBigUint64(littleEndian ? at + 8 : at, bits >> 64n, littleEndian);
  view.setBigUint64(littleEndian ? at : at + 8, BigInt.asUintN(64, bits), littleEndian);
}

export function readFloat128(view: DataView, at: number, littleEndian: boolean): number {
  const high = view.getBigUint64(littleEndian ? at + 8 : at, littleEndian);
  const low = view.getBigUint64(littleEndian ? at : at + 8, littleEndian);
  const size = magnitude(Number((high >> 48n) & 0x7fffn), (BigInt.asUintN(48, high) << 64n) | low);
  return high >> 63n ? -size : size;
}
