export { watchChanges, type Change } from './changes.js';
export { FOLLOWER, isAdaptive, isBookkeeping } from './conventions.js';
export { diagnose, type Diagnosis } from './diagnose.js';
export type { Finding, Party } from './finding.js';
export type { TopicState } from './flow.js';
export { awaitDiscovery } from './patience.js';
export { explainAbsence } from './similar-names.js';
export { survey, type EndpointSummary, type ParticipantSummary, type Survey } from './survey.js';
