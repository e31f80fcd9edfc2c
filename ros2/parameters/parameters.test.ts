import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith } from '../../interop/harness/testing/folder.js';
import { World } from '../testing/world.js';
import { parseParameterValue } from './value.js';

test('every type of value crosses the wire, with an event for each change', async () => {
  const world = new World();
  const [node, other] = [await world.node('arm'), await world.node('other')];
  const events = other.createSubscription(
    'rcl_interfaces/msg/ParameterEvent',
    '/parameter_events',
    'parameter-events',
  );
  const remote = other.createParameterClient('arm');
  node.parameters.declare('any', 0, { dynamicTyping: true });
  await world.net.runFor(1000);
  events.reader.take();
  const values = [true, -(2n ** 63n), 2.5, 'text', Uint8Array.of(1), [true], [1n], [0.5], ['a']];
  for (const [index, value] of values.entries()) {
    await world.run(remote.set('any', value));
    expect(await world.run(remote.get('any'))).toEqual(value);
    expect(await world.run(events.next())).toMatchObject({
      node: '/arm',
      changed_parameters: [{ name: 'any', value: { type: index + 1 } }],
    });
  }
  node.parameters.undeclare('any');
  expect(await world.run(events.next())).toMatchObject({ deleted_parameters: [{ name: 'any' }] });
  expect(await world.run(remote.get('any'))).toBeUndefined();
});

test('a refused change gives its reason and changes nothing', async () => {
  const world = new World();
  const node = await world.node('arm');
  const { parameters } = node;
  const remote = (await world.node('other')).createParameterClient('/arm');
  parameters.declare('speed', 1, { range: { from: 0, to: 2, step: 0.5 }, description: 'm/s' });
  parameters.declare('joints', 6, { type: 'integer', readOnly: true });
  parameters.declare('tool', 'none');
  parameters.validate((changes) => (changes.some(({ value }) => value === 'saw') ? 'No saws.' : undefined));
  const seen: unknown[] = [];
  parameters.onChange((changes) => seen.push(...changes));
  const refusals = [
    [{ sped: 1 }, 'Did you mean speed?'],
    [{ speed: 'fast' }, 'of type double'],
    [{ speed: 3 }, 'from 0 to 2'],
    [{ speed: 0.7 }, 'steps of 0.5'],
    [{ joints: 7n }, 'read-only'],
    [{ speed: 2, tool: 'saw' }, 'No saws.'],
  ] as const;
  for (const [values, reason] of refusals)
    await expect(world.run(remote.setAtomically(values))).rejects.toThrow(reason);
  expect([parameters.get('speed'), parameters.get('joints'), seen]).toEqual([1, 6n, []]);
  await world.run(remote.set('speed', 2n));
  expect(seen).toEqual([{ name: 'speed', value: 2 }]);
  expect(await world.run(remote.describe('speed'))).toMatchObject({
    type: 3,
    description: 'm/s',
    floating_point_range: [{ from_value: 0, to_value: 2, step: 0.5 }],
  });
});

test('list_parameters goes by prefix and depth, and get_parameter_types by name', async () => {
  const world = new World();
  const node = await world.node('n');
  for (const name of ['a.b', 'a.c.d', 'ab']) node.parameters.declare(name, [], { type: 'double_array' });
  const client = node.createClient('rcl_interfaces/srv/ListParameters', '~/list_parameters');
  const list = async (prefixes: string[], depth: number) =>
    (await world.run(client.call({ prefixes, depth }))).result;
  expect(await list(['a'], 0)).toEqual({ names: ['a.b', 'a.c.d'], prefixes: ['a', 'a.c'] });
  expect((await list(['a'], 1)).names).toEqual(['a.b']);
  expect((await list([], 1)).names).toEqual(['ab', 'use_sim_time']);
  const types = node.createClient('rcl_interfaces/srv/GetParameterTypes', '~/get_parameter_types');
  expect([...(await world.run(types.call({ names: ['ab', 'x'] }))).types]).toEqual([8, 0]);
});

test('files, -p and the option give first values, the later winning', async () => {
  const yaml = `
/**: { ros__parameters: { a: 1, b: 1, c: 1 } }
cell: { arm: { ros__parameters: { pid: { p: 0.5 }, ids: [1, 2] } } }
/arm: { ros__parameters: { a: 9 } }`;
  const file = join(folderWith({ 'p.yaml': yaml }), 'p.yaml');
  const { parameters } = await new World().node('arm', {
    namespace: 'cell',
    args: ['--params-file', file, '-p', 'b:=2', '-p', 'leg:a:=5', '-p', 'c:=2'],
    parameters: { c: 3 },
  });
  expect(['a', 'b', 'c', 'pid.p', 'other'].map((name) => parameters.declare(name, 0))).toEqual([
    1, 2, 3, 0.5, 0,
  ]);
  expect(parameters.declare('ids', [0n])).toEqual([1n, 2n]);
});

test.each([
  ['2', 2n],
  ['2.0', 2],
  ['on', true],
  ["'2'", '2'],
  ['[1, 2.5]', [1n, 2.5]],
  ['a: b', 'a: b'],
  ['[', '['],
])('%s is typed as in ROS 2', (text, value) => expect(parseParameterValue(text)).toEqual(value));
