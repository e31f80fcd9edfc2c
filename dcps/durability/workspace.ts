import type { Guid } from '../../rtps/index.js';
import type { Context } from '../core/context.js';
import type { Collectors } from './collectors.js';
import type { Journal } from './journal.js';
import type { Limits } from './options.js';

/** What the parts of one service share. */
export interface Workspace {
  readonly context: Context;
  readonly limits: Limits;
  readonly collectors: Collectors;
  /** Absent without a store. */
  readonly journal: Journal | undefined;
  /** The last change taken from each writer that is not here now and may come back, the oldest first. */
  readonly progress: Map<Guid, number>;
  /** False once the service closes. */
  accepting: boolean;
  /** What the archives hold. */
  bytes: number;
  /** What waits for its writer's type. */
  waitingBytes: number;
  relays: number;
  /** The highest number that a record has had. */
  lastId: number;
}
