/** Discovery has no end, so these decide when enough has been seen. */
import { limitWait } from '../core/waiters.js';
import type { DomainParticipant } from '../domain/participant.js';

export const TICK = 100;
const SHORTEST = 1000;
/** Busy participants answer late, so an empty domain is believed only after this long. */
const ALONE = 2000;
const LONGEST = 5000;

/** On the participant's clock. Rejects with the signal's reason. */
export function pause({ clock }: DomainParticipant, duration: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    const release = limitWait(
      clock,
      { timeout: duration, signal },
      () => 'a pause to end',
      () => {
        release();
        if (signal?.aborted) reject(signal.reason);
        else resolve();
      },
    );
  });
}

/** Waits until every participant that has been heard of has told all its endpoints, or five seconds. */
export async function awaitDiscovery(
  participant: DomainParticipant,
  { wait, signal }: { wait?: number; signal?: AbortSignal } = {},
): Promise<void> {
  if (wait !== undefined) return pause(participant, wait, signal);
  const start = participant.clock.now();
  for (let elapsed = 0; elapsed < LONGEST; elapsed = participant.clock.now() - start) {
    const { peers } = participant.networkReport();
    const least = peers.length > 0 ? SHORTEST : ALONE;
    if (elapsed >= least && peers.every(({ endpointsKnown }) => endpointsKnown)) return;
    await pause(participant, TICK, signal);
  }
}
