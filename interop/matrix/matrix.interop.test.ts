import { beforeAll, describe, test } from 'vitest';
import { isAbsent } from '../peers/index.js';
import { bothWays, otherImplementations } from './casts.js';
import { scenarios } from './scenarios.js';
import { perform } from './stage.js';

for (const other of otherImplementations) {
  describe.skipIf(isAbsent(other))(
    other.variable ? `${other.name} (needs ${other.variable})` : other.name,
    () => {
      beforeAll(async () => void (await other.command()));
      for (const scenario of scenarios) {
        for (const cast of bothWays(other)) {
          test.concurrent(`${scenario.name}, to ${cast.reader.name}`, () => perform(scenario, cast), 180_000);
        }
      }
    },
  );
}
