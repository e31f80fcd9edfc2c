/** Goes past the default limits on the types that peers announce. */
import { expect, test } from 'vitest';
import { upTo } from '../../dcps/testing/world.js';
import { ScriptedPeer } from '../../dcps/type-lookup/testing/scripted-peer.js';
import { t } from '../../xtypes/index.js';
import { underHeapCap } from './testing/heap-cap.js';

underHeapCap();

const struct = (names: string[]) =>
  t.struct(
    'T',
    names.map((name) => ({ name, type: t.int32 })),
  );
const ours = struct(['a']);
const unchecked = (text: string) => [
  { assignable: true, checked: false, explanation: expect.stringContaining(text) },
];

test('types being fetched', () => {
  const [us, them] = [new ScriptedPeer('a'), new ScriptedPeer('b')];
  const verdicts = upTo(2049).map((n) => us.check(ours, them.endpoint('writer', struct(['a', `m${n}`]))));
  expect(verdicts.pop()).toEqual(unchecked('2048 types are being fetched'));
  expect(verdicts.flat()).toEqual([]);
});

test('checks that wait for a type', () => {
  const [us, them] = [new ScriptedPeer('a'), new ScriptedPeer('b')];
  const writer = them.endpoint('writer', struct(['a', 'b']));
  expect(upTo(65_536).flatMap(() => us.check(ours, writer))).toEqual([]);
  expect(us.check(ours, writer)).toEqual(unchecked('65536 checks are waiting'));
});

test('bytes of fetched types', () => {
  const us = new ScriptedPeer('a');
  const fetches = (n: number) => {
    const them = new ScriptedPeer('b');
    const members = upTo(2000).map((member) => `m${n}_${member}`);
    const verdicts = us.check(ours, them.endpoint('writer', struct(['a', ...members])));
    const requests = us.askOf(them);
    expect(verdicts).toMatchObject([{ assignable: true, checked: true }]);
    return requests > 0;
  };
  expect(upTo(150).every(fetches)).toBe(true);
  expect([fetches(150), fetches(1)]).toEqual([false, true]);
});
