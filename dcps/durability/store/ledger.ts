import { crc32 } from 'node:zlib';
import { Damage } from './store-error.js';

export const HEAD_KEY = 'head';

export type Operation = { type: 'put'; key: string; value: Buffer } | { type: 'del'; key: string };

interface Head {
  commit: number;
  records: number;
  sum: number;
}

function seal(key: string, body: Buffer): Buffer {
  const value = Buffer.allocUnsafe(4 + body.length);
  value.writeUInt32BE(crc32(body, crc32(key)));
  body.copy(value, 4);
  return value;
}

function unseal(key: string, value: Buffer): Buffer {
  const body = value.subarray(4);
  if (value.length >= 4 && value.readUInt32BE() === crc32(body, crc32(key))) return body;
  throw new Damage(`the record ${JSON.stringify(key)} fails its checksum`);
}

/** The number in a head record; 0 if there is none. */
export function commitOf(head: Buffer | undefined): number {
  return head ? (JSON.parse(unseal(HEAD_KEY, head).toString()) as Head).commit : 0;
}

/**
 * Accounts for a store's records. LevelDB, as `classic-level` opens it, passes over a damaged part of its log
 * in silence, so each record has a checksum and each commit names their total.
 */
export class Ledger {
  commit = 0;
  private readonly checksums = new Map<string, number>();
  private sum = 0;

  /** Returns the bodies of the records, or throws a `Damage`. */
  audit(values: ReadonlyMap<string, Buffer>): Map<string, Buffer> {
    const bodies = new Map<string, Buffer>();
    for (const [key, value] of values) {
      bodies.set(key, unseal(key, value));
      if (key !== HEAD_KEY) this.enter(key, value);
    }
    const text = bodies.get(HEAD_KEY)?.toString();
    if (text === undefined) throw new Damage('its head record is missing');
    bodies.delete(HEAD_KEY);
    const { commit, records, sum } = JSON.parse(text) as Head;
    if (records !== bodies.size || sum !== this.sum)
      throw new Damage(`its ${bodies.size} records are not the ${records} that were written`);
    this.commit = commit;
    return bodies;
  }

  /** The batch of the next commit. An undefined body deletes the record. */
  batch(changes: ReadonlyMap<string, Buffer | undefined>): Operation[] {
    const operations: Operation[] = [];
    for (const [key, body] of changes) {
      const value = body && seal(key, body);
      if (value) operations.push({ type: 'put', key, value });
      else if (this.checksums.has(key)) operations.push({ type: 'del', key });
      this.enter(key, value);
    }
    const head: Head = { commit: ++this.commit, records: this.checksums.size, sum: this.sum };
    operations.push({ type: 'put', key: HEAD_KEY, value: seal(HEAD_KEY, Buffer.from(JSON.stringify(head))) });
    return operations;
  }

  private enter(key: string, value: Buffer | undefined): void {
    const checksum = value?.readUInt32BE() ?? 0;
    this.sum = (this.sum - (this.checksums.get(key) ?? 0) + checksum) >>> 0;
    if (value) this.checksums.set(key, checksum);
    else this.checksums.delete(key);
  }
}
