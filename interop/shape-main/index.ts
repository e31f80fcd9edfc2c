/** The test application of the OMG's DDS-RTPS interoperability suite, on the public API alone. */
export { runShapePublisher } from './publisher.js';
export type { PublisherSettings, SubscriberSettings } from './settings.js';
export { runShapeSubscriber } from './subscriber.js';
