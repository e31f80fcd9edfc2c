export type { Entry } from './catalog.js';
export { DEFAULT_MAX_READERS, type ResourceSpaceOptions, type TypeSource } from './domain-view.js';
export { checkMarkers, durabilityOf, resourceAt } from './mapping.js';
export { isTrivial, markersSelect, matchesResource, selectionsIntersect } from './matching.js';
export { PathIndex } from './path-index.js';
export { propertyOwners, propertyUri } from './properties.js';
export { checkWritable, type PublishOptions, type ResourcePublication } from './publication.js';
export { ResourceSpace, type PutOptions, type ResourceInfo } from './resource-space.js';
export { ResourceSample } from './sample.js';
export type { GetOptions } from './snapshot.js';
export type { ResourceSubscription, SubscribeOptions } from './subscription.js';
export {
  canonicalUri,
  formatSelection,
  parseResource,
  parseSelection,
  SCHEME,
  UriError,
  type Resource,
  type Selection,
} from './uri.js';
