/** QoS that matches an endpoint that has been discovered. */
import type { EndpointPolicies } from '../../rtps/index.js';
import { codecOf, type TypeSupport } from '../../xtypes/index.js';
import type { GroupQos, WriterOptions } from './options.js';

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

/** What a writer must offer, beyond reliability and durability, to serve a reader or to stand beside a writer. */
export function writerQosServing(other: EndpointPolicies, type: TypeSupport): WriterOptions & GroupQos {
  const { ownership, destinationOrder, deadline, liveliness, presentation } = other;
  const dataRepresentation = codecOf(type).encodings.find((encoding) =>
    other.dataRepresentation.includes(encoding),
  );
  return { ownership, destinationOrder, deadline, liveliness, presentation, dataRepresentation };
}
