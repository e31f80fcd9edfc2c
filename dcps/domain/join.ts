/** Sets up what the entities of a participant share, and connects it to the engine. */
import type { RtpsParticipant } from '../../rtps/index.js';
import type { Context } from '../core/context.js';
import { Dispatcher } from '../core/dispatcher.js';
import { messageOf } from '../core/errors.js';
import { Reporter, type Warning } from '../core/reporter.js';
import { TypeLookup, type TypeLookupOptions } from '../type-lookup/index.js';
import { Discovery } from './discovery.js';
import { LivelinessMonitor } from './liveliness.js';
import { Matcher } from './matcher.js';

export function createContext(
  engine: RtpsParticipant,
  { linger, typeLookup }: { linger: number; typeLookup: TypeLookupOptions },
  onWarning: (warning: Warning) => void,
): Context {
  const { clock } = engine;
  const dispatcher: Dispatcher = new Dispatcher((error, event) => {
    const where = error instanceof Error ? (/\n\s+(at .*)/.exec(error.stack ?? '')?.[1] ?? '') : '';
    const message = `A listener for '${event}' threw: ${messageOf(error)} ${where}`.trim();
    // To warn of a failure in the handling of warnings would go round in circles.
    if (event === 'warning') reporter.count('listener-threw', message);
    else reporter.report('listener-threw', `${event} ${where || message}`, message);
  });
  const reporter = new Reporter((warning) =>
    dispatcher.post(() => {
      try {
        onWarning(warning);
      } catch (error) {
        dispatcher.onError(error, 'warning');
      }
    }),
  );
  const discovery = new Discovery(engine, clock, dispatcher);
  const types = new TypeLookup(engine, typeLookup);
  const matcher = new Matcher(discovery, types, reporter);
  return {
    engine,
    clock,
    dispatcher,
    reporter,
    discovery,
    matcher,
    liveliness: new LivelinessMonitor(engine),
    types,
    linger,
    services: new Set(),
  };
}

export function startEngine({ engine, discovery, matcher, liveliness, types, reporter }: Context): void {
  engine.start({
    onParticipant: (participant) => discovery.putParticipant(participant),
    onParticipantGone: (participant, how) => {
      types.forget(participant.prefix);
      discovery.removeParticipant(participant, how);
    },
    onEndpoint: (endpoint) => matcher.onEndpoint(endpoint),
    onEndpointGone: (endpoint, how) => matcher.onEndpointGone(endpoint, how),
    onLiveliness: (prefix, kind) => liveliness.renewParticipant(prefix, kind !== 'automatic'),
    onTypeLookupRequest: (payload, from) => types.handleRequest(payload, from),
    onTypeLookupReply: (payload, from) => types.handleReply(payload, from),
    onWarning: ({ code, subject, message }) => reporter.warn(code, subject, message),
  });
}
