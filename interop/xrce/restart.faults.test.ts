import { test } from 'vitest';
import { restartUnderDevice } from './testing/restart.js';

test.each([0, 20])('traffic resumes after each of 8 restarts of the XRCE agent, at %i percent loss', (loss) =>
  restartUnderDevice(8, loss),
);
