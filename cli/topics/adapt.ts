/** QoS that matches an endpoint that has been discovered. */
import {
  partitionMatching,
  writerQosServing,
  type GroupQos,
  type ReaderOptions,
  type WriterOptions,
} from '../../dcps/index.js';
import type { EndpointPolicies } from '../../rtps/index.js';
import type { TypeSupport } from '../../xtypes/index.js';
import type { GivenQos } from './options.js';

/** Someone who names a policy means the others to be the defaults, where they decide which data comes. */
function isOpen(given: GivenQos): boolean {
  return Object.values(given).every((policy) => policy === undefined);
}

export function readerQosFor(writer: EndpointPolicies, given: GivenQos): ReaderOptions & GroupQos {
  const open = isOpen(given);
  return {
    reliability: given.reliability ?? writer.reliability,
    durability:
      given.durability ?? (open && writer.durability !== 'volatile' ? 'transient-local' : 'volatile'),
    partition: given.partition ?? (open ? partitionMatching(writer.partition) : []),
    ownership: writer.ownership,
    latencyBudget: writer.latencyBudget,
  };
}

/** `other` is a reader to serve, or a writer to imitate. */
export function writerQosFor(
  other: EndpointPolicies,
  type: TypeSupport,
  given: GivenQos,
): WriterOptions & GroupQos {
  return {
    ...(isOpen(given) && { durability: other.durability, partition: partitionMatching(other.partition) }),
    ...writerQosServing(other, type),
  };
}
