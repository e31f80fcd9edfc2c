import { expect, it } from 'vitest';
import { World } from '../testing/world.js';
import { awaitDiscovery, survey, watchChanges } from './index.js';

it('surveys the others, and then tells each change once', async () => {
  const world = new World();
  const [app, looker] = [await world.join({ name: 'app' }), await world.join()];
  const writer = app.createWriter(app.topic);
  looker.createReader(looker.topic);
  await world.settle(awaitDiscovery(looker));
  const since = survey(looker);
  expect(since).toMatchObject({
    participants: [{ name: 'app', vendor: 'Starling DDS', addresses: [`${app.host.address}:7411`] }],
    topics: [{ name: 'Readings', types: ['test::Reading'], writers: [{ guid: writer.guid }], readers: [] }],
  });

  const changes = watchChanges(looker, { since, signal: new AbortController().signal });
  const next = async () => {
    const { value } = await world.settle(changes.next());
    return value.map(({ change, how, endpoint }) =>
      [endpoint?.side ?? 'participant', how ?? change].join(' '),
    );
  };
  const reader = app.createReader(app.topic);
  expect(await next()).toEqual(['reader added']);
  writer.setQos({ deadline: 500 });
  expect(await next()).toEqual(['writer changed']);
  void reader.close();
  expect(await next()).toEqual(['reader left']);
  app.host.kill();
  expect(await next()).toEqual(['writer lost', 'participant lost']);
});
