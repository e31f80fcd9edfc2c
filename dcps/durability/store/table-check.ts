/**
 * Checks the block checksums of a LevelDB table file. `classic-level` has no option for that, and on a damaged
 * block it may abort the process.
 */
const MAGIC = Buffer.from('57fb808b247547db', 'hex');
const FOOTER_BYTES = 48;
/** The kind of compression, and the checksum. */
const TRAILER_BYTES = 5;

/** CRC-32C, which Node.js lacks. */
const CRC_TABLE = Int32Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
  return crc;
});

/** Rotated and offset, as LevelDB stores it. */
function checksumOf(bytes: Buffer): number {
  let crc = -1;
  for (let i = 0; i < bytes.length; i++) crc = CRC_TABLE[(crc ^ bytes[i]) & 0xff] ^ (crc >>> 8);
  crc = ~crc;
  return (((crc >>> 15) | (crc << 17)) + 0xa282ead8) >>> 0;
}

type Handle = [offset: number, size: number];

/** Throws a `RangeError` past the end. */
class Cursor {
  constructor(
    private readonly bytes: Buffer,
    public at: number,
  ) {}

  varint(): number {
    let value = 0;
    for (let weight = 1; weight < 2 ** 53; weight *= 128) {
      const byte = this.bytes.readUInt8(this.at++);
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) return value;
    }
    throw new RangeError('a number is too long');
  }

  handle(): Handle {
    return [this.varint(), this.varint()];
  }
}

function isSound(table: Buffer, [offset, size]: Handle): boolean {
  if (offset + size + TRAILER_BYTES > table.length) return false;
  return table.readUInt32LE(offset + size + 1) === checksumOf(table.subarray(offset, offset + size + 1));
}

/** The blocks that an index names. One that another program has compressed is not looked into. */
function* handlesIn(table: Buffer, [offset, size]: Handle): Generator<Handle> {
  if (table[offset + size] !== 0) return;
  const restarts = table.readUInt32LE(offset + size - 4);
  const cursor = new Cursor(table, offset);
  while (cursor.at < offset + size - 4 * (restarts + 1)) {
    const [, keyBytes] = [cursor.varint(), cursor.varint(), cursor.varint()];
    cursor.at += keyBytes;
    yield cursor.handle();
  }
}

/** A file without a footer passes: a crash leaves such, and LevelDB itself refuses one that it needs. */
export function isTableSound(table: Buffer): boolean {
  if (table.length < FOOTER_BYTES || !table.subarray(-MAGIC.length).equals(MAGIC)) return true;
  try {
    const footer = new Cursor(table, table.length - FOOTER_BYTES);
    return [footer.handle(), footer.handle()].every(
      (index) =>
        isSound(table, index) && [...handlesIn(table, index)].every((block) => isSound(table, block)),
    );
  } catch (error) {
    if (error instanceof RangeError) return false;
    throw error;
  }
}
