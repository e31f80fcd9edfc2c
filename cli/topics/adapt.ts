/** QoS that matches an endpoint that has been discovered. */
import type { GroupQos, ReaderOptions, WriterOptions } from '../../dcps/index.js';
import type { EndpointPolicies } from '../../rtps/index.js';
import { codecOf, type TypeSupport } from '../../xtypes/index.js';
import type { GivenQos } from './options.js';

/** Someone who names a policy means the others to be the defaults, where they decide which data comes. */
function isOpen(given: GivenQos): boolean {
  return Object.values(given).every((policy) => policy === undefined);
}

/** A name that one of these partitions matches. Two patterns never match, so a pattern is filled in. */
export function partitionMatching(partitions: readonly string[]): string[] {
  const name =
    partitions.find((partition) => !/[*?[]/.test(partition)) ??
    partitions.at(0)?.replace(/\[([!^]?)(.[^\]]*)\]|[*?]/g, (wildcard, negated?: string, set?: string) => {
      if (set) return negated ? '~' : set[0];
      return wildcard === '?' ? 'x' : '';
    });
  return name ? [name] : [];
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
  const { durability, ownership, destinationOrder, deadline, liveliness, presentation } = other;
  return {
    ...(isOpen(given) && { durability, partition: partitionMatching(other.partition) }),
    ownership,
    destinationOrder,
    deadline,
    liveliness,
    presentation,
    dataRepresentation: codecOf(type).encodings.find((encoding) =>
      other.dataRepresentation.includes(encoding),
    ),
  };
}
