import { expect, test, vi } from 'vitest';
import { createNode, upTo } from './testing/node.js';

test('small and large samples cross real loopback sockets, and all are captured', async () => {
  const addresses = new Set<string>();
  const options = {
    domainId: 10,
    localhostOnly: true,
    capture: ({ destination }) => addresses.add(destination.address),
  };
  const nodes = [await createNode(undefined, options), await createNode(undefined, options)];
  try {
    const [writer, reader] = [nodes[0].writer(), nodes[1].reader()];
    await vi.waitUntil(() => writer.ready.size === 1, 30_000);
    writer.stream(upTo(20_000), (n) => (n % 2000 === 0 ? 3_000_000 : n % 100 === 0 ? 65_400 : 32));
    await vi.waitUntil(() => writer.settled, 30_000);
    expect(reader.got).toEqual(upTo(20_000));
    expect([...addresses]).toEqual(['127.0.0.1']);
  } finally {
    await Promise.all(nodes.map(({ engine }) => engine.close()));
  }
});
