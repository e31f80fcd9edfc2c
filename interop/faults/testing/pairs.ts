import { cyclone, fastDds, type Implementation, starlingPeer } from '../../peers/index.js';

const pair = (writer: Implementation, reader: Implementation) => ({
  writer,
  reader,
  name: `${writer.name} to ${reader.name}`,
});

export const ours = pair(starlingPeer, starlingPeer);
export const toCyclone = pair(starlingPeer, cyclone);
export const fromCyclone = pair(cyclone, starlingPeer);
export const toFastDds = pair(starlingPeer, fastDds);
export const fromFastDds = pair(fastDds, starlingPeer);
export const pairs = [ours, toCyclone, fromCyclone, toFastDds, fromFastDds];

export async function buildPeers() {
  await Promise.all([cyclone.command(), fastDds.command()]);
}
