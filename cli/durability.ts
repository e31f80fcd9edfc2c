/** What the commands that run a durability service share. */
import type { DurabilityService } from '../dcps/index.js';

/**
 * Ends the process once the store has failed and the participant has warned of it. There is no goodbye, which
 * writers would take for an acknowledgement.
 */
export function exitOnFailure(service: DurabilityService): void {
  void service.failed.then(() => setImmediate(() => process.stderr.write('', () => process.exit(1))));
}
