/** How the endpoints of a durability service are told from an application's. */
import { implementationOf, type EndpointData, type EndpointPolicies } from '../../rtps/index.js';

export const SERVICE_PROPERTY = { name: 'starling.durability', value: '1' };

/** Nothing is written here. A reader on it says, in its user data, which topics its participant will follow. */
export const SELECTIONS = { topicName: 'starling/selections', typeName: 'starling::Selections' };

export function isService({ properties }: EndpointData): boolean {
  return properties?.some(({ name }) => name === SERVICE_PROPERTY.name) ?? false;
}

export function outlivesWriter({ durability }: Pick<EndpointPolicies, 'durability'>): boolean {
  return durability === 'transient' || durability === 'persistent';
}

/** A service feeds no service and no volatile reader. Another vendor's reader matches anyway, and must be answered. */
export function servesNothing(writer: EndpointData, reader: EndpointData): boolean {
  if (!isService(writer) || implementationOf(reader.participant) !== 'starling') return false;
  return isService(reader) || reader.qos.durability === 'volatile';
}
