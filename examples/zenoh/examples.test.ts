import { expect, onTestFinished, test } from 'vitest';
import { Program, projectPath } from '../../interop/harness/index.js';

test('sleeping-device.js prints the selected commands, and exits by itself', async () => {
  const program = new Program([process.execPath, projectPath('examples/zenoh/sleeping-device.js')], {
    env: { DOMAIN_ID: '101' },
  });
  onTestFinished(async () => void (await program.stop()));
  expect(await program.succeeded()).toEqual(['xrce://garden/roses/Valve 40', 'xrce://garden/herbs/Valve 15']);
  expect(program.stderr).toBe('');
});
