/** `~/get_type_description`, through which nodes from Iron on tell the types that they use. */
import type { WaitOptions } from '../../dcps/index.js';
import { typeSupport, type TypeSupport } from '../../xtypes/index.js';
import { RosError } from '../errors.js';
import type { GraphEndpoint } from '../graph/graph.js';
import type { Host } from '../host.js';
import type { Node } from '../node.js';
import { typeFromDescription } from './described-type.js';
import { hashOf } from './type-description.js';

const SERVICE = 'type_description_interfaces/srv/GetTypeDescription';

export function serveTypeDescriptions(node: Node, host: Host): void {
  node.createService(SERVICE, '~/get_type_description', ({ type_hash }) => {
    const description = host.description(type_hash);
    return description
      ? { successful: true, type_description: description }
      : { failure_reason: 'This node uses no type with that hash.' };
  });
}

export async function fetchType(
  node: Node,
  { node: owner, type, typeHash }: GraphEndpoint,
  options?: WaitOptions,
): Promise<TypeSupport<Record<string, unknown>>> {
  if (!owner || !typeHash)
    throw new RosError(
      `${type} cannot be fetched: its endpoint names no ${owner ? 'type hash, as in Humble' : 'node'}.`,
    );
  const client = node.createClient(SERVICE, `${owner.fullName}/get_type_description`);
  try {
    const response = await client.call(
      { type_name: type, type_hash: typeHash, include_type_sources: false },
      options,
    );
    if (!response.successful)
      throw new RosError(`${owner.fullName} did not describe ${type}: ${response.failure_reason}`);
    const model = typeFromDescription(response.type_description);
    if (hashOf(model) !== typeHash)
      throw new RosError(`${owner.fullName} described a type whose hash is not ${typeHash}.`);
    return typeSupport(model);
  } finally {
    await client.close();
  }
}
