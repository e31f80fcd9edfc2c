import { afterEach, expect, test, vi } from 'vitest';
import { peerByPath, Program, requireInstalled } from './index.js';

const node = (script: string) => new Program([process.execPath, '-e', script]);
afterEach(() => vi.unstubAllEnvs());

test('a wait sees lines printed before it began', async () => {
  const program = node('console.log("a 1\\nb\\na 2")');
  await program.succeeded();
  expect(await program.waitForLines('a', 2)).toEqual(['a 1', 'a 2']);
});

test('a wait fails with the output when the program ends first', async () => {
  const program = node('console.error("the " + "cause"); process.exitCode = 3');
  await expect(program.waitForLine('never')).rejects.toThrow(/ended \(3\)[^]*the cause/);
});

test('a missing Debian peer fails with the install line', () => {
  expect(() => requireInstalled('no-such-peer')).toThrow(
    /no-such-peer is missing.*apt-get install.*cyclonedds/,
  );
});

test('a peer by path is absent when unset, and an error when wrong', () => {
  expect(peerByPath('STARLING_SOME_PEER')).toBeUndefined();
  vi.stubEnv('STARLING_SOME_PEER', '/no/such/peer');
  expect(() => peerByPath('STARLING_SOME_PEER')).toThrow('does not exist');
});
