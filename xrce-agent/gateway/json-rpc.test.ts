import { expect, test, vi } from 'vitest';
import { GatewayError } from './browser/protocol.js';
import { answer } from './json-rpc.js';

const dispatch = vi.fn((method: string, params: object) => {
  if (method === 'echo') return params;
  if (method === 'later') return Promise.resolve('done');
  if (method === 'nothing') return undefined;
  if (method === 'break') return Promise.reject(new Error('broken'));
  throw new GatewayError(-32601, 'Method not found');
});

async function ask(message: unknown) {
  const text = typeof message === 'string' ? message : JSON.stringify(message);
  const reply = await answer(text, dispatch, { maxBatch: 6, maxResponseBytes: 200 });
  return reply && JSON.parse(reply);
}

const call = (method: unknown, id?: unknown, params?: unknown) => ({ jsonrpc: '2.0', method, id, params });
const result = (id: unknown, result: unknown) => ({ jsonrpc: '2.0', id, result });
const error = (id: unknown, code: number) => ({
  jsonrpc: '2.0',
  id,
  error: { code, message: expect.any(String) },
});

test.each([
  ['a number as id', call('echo', 0, [1]), result(0, [1])],
  ['a string as id', call('echo', '', { a: 1 }), result('', { a: 1 })],
  ['null as id', call('later', null), result(null, 'done')],
  ['no result', call('nothing', 1), result(1, null)],
  ['broken JSON', '[{"jsonrpc": "2.0", "id": 1', error(null, -32700)],
  ['nothing at all', '', error(null, -32700)],
  ['no object', 'null', error(null, -32600)],
  ['another version', { ...call('echo', 1), jsonrpc: '1.0' }, error(1, -32600)],
  ['a method that is no string', call(1), error(null, -32600)],
  ['params that are not structured', call('echo', 1, 'a'), error(1, -32600)],
  ['null as params', call('echo', 1, null), error(1, -32600)],
  ['an object as id', call('echo', {}), error(null, -32600)],
  ['an unknown method', call('other', 'a'), error('a', -32601)],
  ['an exception', call('break', 1), error(1, -32603)],
  ['an empty batch', [], error(null, -32600)],
  ['too long a batch', Array(7).fill(call('echo', 1)), error(null, -32600)],
  ['a batch of other things', [1, []], [error(null, -32600), error(null, -32600)]],
  [
    'a mixed batch',
    [call('later', 1), call('echo'), {}, call('other', 2), call('echo', 3, [4])],
    [result(1, 'done'), error(null, -32600), error(2, -32601), result(3, [4])],
  ],
  [
    'results that together are too large',
    [1, 2].map((id) => call('echo', id, ['x'.repeat(100)])),
    [result(1, ['x'.repeat(100)]), error(2, -32003)],
  ],
])('%s', async (_, message, expected) => {
  expect(await ask(message)).toEqual(expected);
});

test('notifications are carried out and never answered, even when they fail', async () => {
  dispatch.mockClear();
  expect(await ask(call('other'))).toBeUndefined();
  expect(await ask([call('echo'), call('break')])).toBeUndefined();
  expect(dispatch.mock.calls.map(([method]) => method)).toEqual(['other', 'echo', 'break']);
});
