import type { FuzzTarget } from '../../../interop/fuzz/target.js';
import { defaultPolicies } from '../../../rtps/index.js';
import { Reading } from '../../testing/world.js';
import { changeKey, decodeRecords, encodeChange, encodeOffer, offerKey } from './records.js';
import { Damage } from './store-error.js';

const offer = { topicName: 'T', typeName: Reading.name, keyed: true, qos: defaultPolicies('writer') };
const change = {
  origin: { writerGuid: 'ab'.repeat(16), sequenceNumber: 3 },
  time: { seconds: 1, nanoseconds: 2 },
  disposal: false,
  keyHash: new Uint8Array(16),
  payload: Buffer.from(Reading.encode({ id: 1, value: 2 })),
};

function target(name: string, key: string, seeds: () => Uint8Array[]): FuzzTarget {
  return {
    name,
    seeds,
    run(input) {
      try {
        decodeRecords([[key, Buffer.from(input)]]);
      } catch (error) {
        if (!(error instanceof Damage)) throw error;
      }
    },
  };
}

export const targets: FuzzTarget[] = [
  target('stored offers', offerKey(1), () =>
    [Reading, undefined].map((type) => encodeOffer({ ...offer, type })),
  ),
  target('stored changes', changeKey(2), () => [encodeChange(1, change)]),
];
