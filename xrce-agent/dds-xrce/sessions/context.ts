import type { Clock } from '../../../dcps/index.js';
import type { Profiles } from '../definitions/profiles.js';
import type { Budget } from '../streams/budget.js';
import type { AgentLimits } from './limits.js';
import type { Log } from './log.js';
import type { Middleware } from './middleware.js';

/** What all sessions of an agent share. */
export interface AgentContext {
  readonly clock: Clock;
  readonly log: Log;
  readonly limits: AgentLimits;
  readonly budget: Budget;
  readonly profiles: Profiles;
  readonly middleware: Middleware;
  /** For participants that leave the domain to the agent. */
  readonly domainId?: number;
  /** For clients that ask for none themselves. */
  readonly clientTimeout?: number;
  readonly maxSampleSize?: number;
  entityCount: number;
}
