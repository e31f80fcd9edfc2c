import { createHash } from 'node:crypto';

/** Member ids have 28 bits. */
export const MAX_MEMBER_ID = 0x0fffffff;

/** The id that `@hashid` and `@autoid(HASH)` give a name. */
export function hashMemberId(name: string): number {
  return createHash('md5').update(name).digest().readUInt32LE(0) & MAX_MEMBER_ID;
}
