import type { Clock } from '../../../dcps/index.js';
import type { Budget } from './budget.js';
import type { Batcher } from './batcher.js';
import type { SequenceSpace } from './sequence-space.js';

/** What the channels of a session share. */
export interface ChannelContext {
  readonly clock: Clock;
  readonly space: SequenceSpace;
  readonly batcher: Batcher;
  /** For messages that came early or in pieces. */
  readonly budget: Budget;
  readonly maxSampleSize: number;
  /** Something was dropped; `counter` names the kind of trouble. */
  onProblem(counter: string, explanation: string): void;
}
