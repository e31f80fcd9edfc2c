/** Type information from a peer is malformed, or describes a type that is illegal or over a limit. */
export class TypeObjectError extends Error {
  override name = 'TypeObjectError';
}
