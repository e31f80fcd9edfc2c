import { DecodeError } from '../../../xtypes/index.js';
import { hex, nameOf, Status } from './constants.js';

/** A request that is refused. `status` is the code on the wire, as in 0x87 for a limit that was reached. */
export class XrceError extends Error {
  override name = 'XrceError';

  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function statusName(status: number): string {
  return nameOf(Status, status) ?? hex(status);
}

export function malformed(reason: string): XrceError {
  return new XrceError(Status.ERR_INVALID_DATA, reason);
}

/** The refusal that an error stands for. Any other error is a fault of ours, and is thrown on. */
export function asRefusal(error: unknown): XrceError {
  if (error instanceof XrceError) return error;
  if (error instanceof DecodeError) return malformed(`it is malformed: ${error.reason}`);
  throw error;
}
