/** The return codes of DDS 1.4 §2.2.1.1 that are failures. */
export type DdsErrorCode =
  | 'bad-parameter'
  | 'inconsistent-policy'
  | 'immutable-policy'
  | 'precondition-not-met'
  | 'not-enabled'
  | 'out-of-resources'
  | 'already-closed'
  | 'timeout';

/** The base of the errors that entities raise. */
export class DdsError extends Error {
  constructor(
    readonly code: DdsErrorCode,
    message: string,
  ) {
    super(message);
    this.name = new.target.name;
  }
}

/** A policy is unknown, has a bad value, contradicts another, or cannot change any more. */
export class QosError extends DdsError {}

/** A wait, or a write that was held back, ran out of time. */
export class TimeoutError extends DdsError {
  constructor(message: string) {
    super('timeout', message);
  }
}

/** A limit was reached, and waiting would not help. */
export class OutOfResourcesError extends DdsError {
  constructor(message: string) {
    super('out-of-resources', message);
  }
}

/** The entity was closed before or during the call. */
export class AlreadyClosedError extends DdsError {
  constructor(entity: string) {
    super('already-closed', `${entity} is closed`);
  }
}

/** The call does not fit the entity's state. */
export class PreconditionError extends DdsError {
  constructor(message: string, code: 'precondition-not-met' | 'not-enabled' = 'precondition-not-met') {
    super(code, message);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** A value as an error message shows it. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(show).join(', ')}]`;
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export function badParameter(name: string, expected: string, value: unknown): DdsError {
  return new DdsError('bad-parameter', `${name} must be ${expected}, not ${show(value)}`);
}
