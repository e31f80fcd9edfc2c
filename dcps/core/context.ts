import type { Clock, RtpsParticipant } from '../../rtps/index.js';
import type { Discovery } from '../domain/discovery.js';
import type { LivelinessMonitor } from '../domain/liveliness.js';
import type { Matcher } from '../domain/matcher.js';
import type { TypeLookup } from '../type-lookup/index.js';
import type { Dispatcher } from './dispatcher.js';
import type { Reporter } from './reporter.js';

/** What the entities of one participant share. */
export interface Context {
  engine: RtpsParticipant;
  clock: Clock;
  dispatcher: Dispatcher;
  reporter: Reporter;
  discovery: Discovery;
  matcher: Matcher;
  liveliness: LivelinessMonitor;
  types: TypeLookup;
  /** How long a closing writer waits for acknowledgements. */
  linger: number;
  /** Closed with the participant, after its writers, whose last changes they may have to keep. */
  services: Set<{ close(): Promise<void> }>;
}
