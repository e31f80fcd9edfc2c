/** What the two ends of an action share. */
import type { Message } from '../interfaces/typing.js';

/** In the order of their numbers on the wire. */
export const goalStatuses = [
  'unknown',
  'accepted',
  'executing',
  'canceling',
  'succeeded',
  'canceled',
  'aborted',
] as const;

/** Where a goal stands. The last three are final. */
export type GoalStatus = (typeof goalStatuses)[number];

export const cancelCodes = { none: 0, rejected: 1, unknownGoal: 2, terminated: 3 };

export type Uuid = Message<'unique_identifier_msgs/msg/UUID'>;

export const idOf = ({ uuid }: Uuid): string => Buffer.from(uuid).toString('hex');
export const uuidOf = (id: string): Uuid => ({ uuid: Buffer.from(id, 'hex') });

export function partName(
  action: string,
  part: 'send_goal' | 'get_result' | 'cancel_goal' | 'feedback' | 'status',
): string {
  return `${action}/_action/${part}`;
}

/** Deeper than ROS 2's 10, so that feedback given in a burst survives. */
export const FEEDBACK_DEPTH = 100;
