import { expect, it } from 'vitest';
import { TypeAssembler, TypeObjectError, byId } from '../../xtypes/index.js';
import { decodeReply, decodeRequest, encodeReply, encodeRequest } from './messages.js';
import { recordedMessages } from './testing/recorded.js';

it.each(recordedMessages('request'))('reads the request of $peer', ({ payload }) => {
  const request = decodeRequest(payload);
  expect(request).toMatchObject({
    id: { sequenceNumber: 1n },
    instanceName: expect.stringMatching(/^dds\.builtin\.TOS\.[0-9a-f]{24}000001c1$/),
    operation: 'getTypes',
    typeIds: [
      { equivalence: 'minimal', hash: payload.toString('hex', payload.length - 15, payload.length - 1) },
    ],
  });
  expect(decodeRequest(encodeRequest(request))).toEqual(request);
});

it.each(recordedMessages('reply'))('reads the reply of $peer', ({ payload }) => {
  const { id, objects } = decodeReply(payload);
  const type = new TypeAssembler(objects[0].id).add(byId(objects));
  expect([type.name, type.members.map(({ name }) => name)]).toEqual([
    'v2::Battery',
    ['unit', 'volts', 'setting', 'amps'],
  ]);
  expect(decodeReply(encodeReply({ id, operation: 'getTypes' }, objects)).objects).toEqual(objects);
  for (let length = 0; length < payload.length; length++) {
    expect(() => decodeReply(payload.subarray(0, length))).toThrow(TypeObjectError);
  }
});
