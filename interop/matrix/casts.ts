import { cyclone, cycloneHead, fastDds, type Implementation, openDds, starlingPeer } from '../peers/index.js';
import type { Cast } from './stage.js';

export const otherImplementations: Implementation[] = [cyclone, cycloneHead, fastDds, openDds];

/** Starling writes to the other, then reads from it. */
export function bothWays(other: Implementation): Cast[] {
  return [
    { writer: starlingPeer, reader: other },
    { writer: other, reader: starlingPeer },
  ];
}
