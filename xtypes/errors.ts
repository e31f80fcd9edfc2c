/** A value or payload that does not fit its type. */
export class SampleError extends Error {
  /** The type of the whole sample. */
  readonly typeName: string;
  /** Where in the sample, as in `poses[3].x`; empty for the sample as a whole. */
  readonly path: string;
  readonly reason: string;

  constructor(verb: string, typeName: string, path: string, reason: string) {
    super(`Cannot ${verb} ${typeName}${path && ` at ${path}`}: ${reason}`);
    this.typeName = typeName;
    this.path = path;
    this.reason = reason;
  }
}

/** A value that its type does not allow. */
export class EncodeError extends SampleError {
  override name = 'EncodeError';

  constructor(typeName: string, path: string, reason: string) {
    super('encode', typeName, path, reason);
  }
}

/** A payload that is malformed, or holds a value that the reader's type cannot. */
export class DecodeError extends SampleError {
  override name = 'DecodeError';

  constructor(typeName: string, path: string, reason: string) {
    super('decode', typeName, path, reason);
  }
}

/** JSON that is not a value of the type. */
export class JsonError extends SampleError {
  override name = 'JsonError';

  constructor(typeName: string, path: string, reason: string) {
    super('read JSON as', typeName, path, reason);
  }
}

/** A type that XTypes does not allow. */
export class TypeDefinitionError extends Error {
  override name = 'TypeDefinitionError';
}
