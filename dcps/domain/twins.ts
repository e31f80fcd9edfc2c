import type { EndpointData, Guid } from '../../rtps/index.js';

/** The endpoint property of a writer that repeats another of its participant, for readers of a variant type. */
export const TWIN_OF = 'starling.twin-of';

/** The writer that this endpoint is the twin of, if it is one. */
export function primaryOf({ properties, participant }: EndpointData): Guid | undefined {
  const primary = properties?.find(({ name }) => name === TWIN_OF)?.value;
  return primary?.startsWith(participant.prefix) ? primary : undefined;
}
