import { createHash } from 'node:crypto';
import type { Guid } from '../../rtps/index.js';

/** A GroupDigest (RTPS 2.5 §9.3.2.5): of the sorted entity ids, as a big-endian CDR sequence. */
export function groupDigest(writers: readonly Guid[]): Buffer {
  const ids = writers.map((guid) => guid.slice(24)).sort();
  const sequence = Buffer.from(ids.length.toString(16).padStart(8, '0') + ids.join(''), 'hex');
  return createHash('md5').update(sequence).digest().subarray(0, 4);
}
