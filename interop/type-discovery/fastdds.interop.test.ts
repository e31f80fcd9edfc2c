import { expect, it } from 'vitest';
import { projectPath, starling, withNetwork } from '../harness/index.js';
import { fastDds, startPeer } from '../peers/index.js';

const typed = ['--idl', projectPath('interop/peers/types.idl'), '--type', 'ShapeType'];
const shape = { color: 'BLUE', x: 1, y: 2, shapesize: 30 };

it('Fast DDS 2, which has no standard type information, matches by name and is shown as raw bytes', async () => {
  await withNetwork({}, async (network) => {
    const reader = await startPeer(network, fastDds, 'sub', 'In', {});
    const writer = await startPeer(network, fastDds, 'pub', 'Out', { durability: 'transient-local' });
    writer.send('write BLUE 1 2 30');
    const untyped = network.spawn([...starling, 'sub', 'Out', '--count', '1']);
    const [decoded] = await Promise.all([
      network.run([...starling, 'sub', 'Out', ...typed, '--count', '1']),
      network.run([...starling, 'pub', 'In', JSON.stringify(shape), ...typed, '--wait-for', '1']),
      reader.waitForLine('sample BLUE 1 2 30'),
    ]);
    expect(JSON.parse(decoded[0])).toEqual(shape);
    expect(JSON.parse((await untyped.succeeded())[0]).raw).toMatch(
      /^0001000005000000424c554500.{6}01000000020000001e000000$/,
    );
    expect(untyped.stderr).toContain('announces no type information');
  });
});
