import type { FuzzTarget } from '../../interop/fuzz/target.js';
import { identityParameters, PID_COHERENT_SET, readMarks, sequenceNumberParameter } from './inline-qos.js';

const identity = { writerGuid: 'ab'.repeat(16), sequenceNumber: 7 };

export const targets: FuzzTarget[] = [
  {
    name: 'inline QoS',
    // Two bytes of id, then the value.
    seeds: () =>
      [...identityParameters(identity, identity), sequenceNumberParameter(PID_COHERENT_SET, 3)].map(
        ({ id, value }) => Uint8Array.of(id & 0xff, id >> 8, ...value),
      ),
    run: (input) =>
      void readMarks([{ id: input[0] | (input[1] << 8), value: input.subarray(2) }], input.length % 8 < 4, 0),
  },
];
