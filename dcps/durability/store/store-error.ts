import { messageOf } from '../../core/errors.js';

/** Why a durability store cannot be used. */
export type StoreErrorCode = 'locked' | 'damaged' | 'newer-format' | 'disk-full' | 'unavailable';

/** The store of a durability service cannot be opened or written. */
export class StoreError extends Error {
  override name = 'StoreError';

  constructor(
    readonly code: StoreErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** What is wrong with a store's contents, as a clause. */
export class Damage extends Error {}

export function lockedError(directory: string): StoreError {
  return new StoreError(
    'locked',
    `the store ${directory} is locked by another durability service: stop that one, or use another directory`,
  );
}

/** Names the cause of what LevelDB, the file system or a check threw. */
export function storeError(directory: string, error: unknown): StoreError {
  if (error instanceof StoreError) return error;
  const cause = (error instanceof Error && error.cause) || error;
  const code = (cause as { code?: string } | undefined)?.code;
  const detail = messageOf(cause);
  const fault = (kind: StoreErrorCode, text: string): StoreError =>
    new StoreError(kind, `the store ${directory} ${text}`, { cause });
  if (code === 'LEVEL_LOCKED') return lockedError(directory);
  if (/no space left|not enough space|quota exceeded|file too large|EDQUOT/i.test(detail))
    return fault(
      'disk-full',
      `cannot be written, as the disk is full (${detail}): make room, then start again`,
    );
  // LevelDB takes a file that is missing or too short for a fault of the disk.
  const missing = code === 'LEVEL_IO_ERROR' && /no such file|\.ldb: invalid argument/i.test(detail);
  if (cause instanceof Damage || code === 'LEVEL_CORRUPTION' || /^Corruption/.test(detail) || missing)
    return fault('damaged', `is damaged (${detail}) and was left as it is: restore a copy, or move it away`);
  return fault('unavailable', `cannot be used: ${detail}`);
}
