import { nearestName } from '../xtypes/index.js';

/** A name, type, argument or parameter that ROS 2 does not allow, or a request that a peer refused. */
export class RosError extends Error {
  override name = 'RosError';
}

/** A sentence to append to an error, or nothing if no candidate is close. */
export function suggestion(name: string, candidates: Iterable<string>): string {
  const nearest = nearestName(name, candidates);
  return nearest === undefined || nearest === name ? '' : ` Did you mean ${nearest}?`;
}

/** Refuses a misspelt option, which would otherwise do nothing. */
export function checkOptions(what: string, options: object, known: readonly string[]): void {
  for (const name of Object.keys(options)) {
    if (!known.includes(name)) throw new RosError(`${what} has no option ${name}.${suggestion(name, known)}`);
  }
}
