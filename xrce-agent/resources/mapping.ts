/** Partition, topic and durability to a resource, and back (Zenoh draft §1.2). */
import type { EndpointData } from '../../dcps/index.js';
import { escapeName, formatSelection, tidyPath, UriError, type Resource } from './uri.js';

export type Durability = EndpointData['qos']['durability'];

/** Where a resource is in DDS. */
export interface Place {
  partition: string;
  topic: string;
}

const KNOWN_MARKERS = ['volatile', 'transient', 'persistent'];

export function resourceAt({ partition, topic }: Place, durability: Durability, separator: string): Resource {
  const partitionPath = partition
    .replaceAll(separator, '/')
    // A DDS `*` crosses separators, so it becomes `**`. A character class has no nearer form than `?`.
    .replace(/\[[!^]?.[^\][]*\]/gs, '?')
    .replace(/[*?]+|[^*?]+/g, (run) => {
      if (!/^[*?]/.test(run)) return escapeName(run);
      return run.replaceAll('*', '') + (run.includes('*') ? '**' : '');
    });
  const markers = durability === 'transient' || durability === 'persistent' ? [durability] : [];
  return { path: tidyPath(`${partitionPath}/${escapeName(topic)}`), markers };
}

/** The topic is the last name of a trivial path, unless `topic` says that it is more of them. */
export function placeOf(resource: Resource, separator: string, topic?: string): Place {
  const path = `/${decodeURIComponent(resource.path)}`;
  topic ??= path.slice(path.lastIndexOf('/') + 1);
  const ending = `/${topic.replace(/^\//, '')}`;
  if (!path.endsWith(ending)) {
    throw new UriError(
      `the path must end in its topic, ${JSON.stringify(topic)}`,
      formatSelection(resource),
      0,
    );
  }
  return { partition: path.slice(1, -ending.length).replaceAll('/', separator), topic };
}

/** Any other marker would select nothing, and say nothing. */
export function checkMarkers(resource: Resource): void {
  const unknown = resource.markers.find((marker) => !KNOWN_MARKERS.includes(marker));
  if (unknown === undefined) return;
  const uri = formatSelection(resource);
  const reason = `the marker "${unknown}" is none of ${KNOWN_MARKERS.join(', ')}`;
  throw new UriError(reason, uri, uri.indexOf(unknown, uri.indexOf('#')));
}

/** The durability that a resource's own name asks for. */
export function durabilityOf({ markers }: Resource): 'transient' | 'persistent' | undefined {
  if (markers.includes('transient')) return 'transient';
  return markers.includes('persistent') ? 'persistent' : undefined;
}
