import { World } from '../../dcps/testing/world.js';
import type { FuzzTarget } from '../../interop/fuzz/target.js';
import { ResourceSpace } from '../resources/index.js';
import { checkHost, checkOrigin, checkToken } from './access.js';
import { ErrorCode } from './browser/protocol.js';
import { answer } from './json-rpc.js';
import { resolveLimits } from './limits.js';
import { Matches } from './matches.js';
import { dispatcher } from './methods.js';
import { Outbox } from './outbox.js';
import { Page } from './page.js';
import { types } from './testing/types.js';

const limits = resolveLimits({ maxEntities: 8 });
const call = (method: string, params?: object, id: unknown = 1) => ({ jsonrpc: '2.0', id, method, params });
const value = { color: 'RED', x: 1, y: 2 };
const qos = { reliability: 'reliable', history: 3, deadline: 'Infinity', liveliness: { leaseDuration: 900 } };
const messages = [
  call('info'),
  call('list', ['xrce://**'], 'a'),
  call('get', { selection: 'xrce://*/Spot#transient', timeout: 10, maxSamples: 5 }, null),
  call('put', { resource: 'xrce://a/Spot', value, type: 'Spot', qos, dispose: false, timeout: 10 }),
  [
    call('subscribe', { selection: 'xrce://Spot?{x > 1}', type: 'Spot', invalid: true }),
    call('unsubscribe', [3]),
  ],
  [call('createWriter', { topic: 'Spot', type: 'Spot', qos, anyVariant: true }), call('watchNetwork')],
  call('createReader', { topic: 'Spot', type: 'Spot', qos: { partition: ['a*'] }, filter: "color = 'RED'" }),
  [
    call('write', { endpoint: 1, value }),
    call('dispose', [1, { color: 'RED' }]),
    call('unregister', [1, {}]),
  ],
  [
    call('updateEndpoint', { endpoint: 2, qos: { deadline: 5000 }, filter: 'x < 9' }),
    call('deleteEndpoint', [4]),
  ],
  [{ jsonrpc: '2.0', method: 'list' }, 1, { method: 2 }],
];

let world: World | undefined;
let page: Page;
let late: unknown;

/** An internal error is an exception that nobody meant to throw. */
function check(text: string | undefined): void {
  for (const response of text === undefined ? [] : [JSON.parse(text)].flat()) {
    const wellFormed =
      response.jsonrpc === '2.0' && 'id' in response && 'result' in response !== 'error' in response;
    if (!wellFormed || response.error?.code === ErrorCode.internalError) throw new Error(text);
  }
}

export const targets: FuzzTarget[] = [
  {
    name: 'gateway JSON-RPC',
    seeds: () => messages.map((message) => Buffer.from(JSON.stringify(message))),
    async renew() {
      if (world) {
        await world.run(100);
        await world.settle(Promise.all([page.close(), page.services.space.participant.close()]));
      }
      if (late) throw late;
      world = new World();
      const participant = await world.join({ linger: 0 });
      const warn = () => undefined;
      const space = new ResourceSpace(participant, { types, warn });
      await world.settle(space.discovered());
      const outbox = new Outbox({ congested: false, send: JSON.parse }, limits.maxPendingBytes, warn);
      page = new Page({ space, matches: new Matches(participant), limits, readOnly: false, warn }, outbox);
      const own = ['createWriter', 'createReader'].map((method) => call(method, ['Spot', 'Spot']));
      await answer(JSON.stringify(own), dispatcher(page, []), limits);
    },
    run(input) {
      const text = Buffer.from(input).toString();
      const result = answer(text, dispatcher(page, []), limits);
      if (!(result instanceof Promise)) return check(result);
      result.then(check).catch((error) => (late ??= new Error(`${error.message}\ninput: ${text}`)));
    },
  },
  {
    name: 'gateway handshake',
    seeds: () => [Buffer.from('[::1]:80\nhttp://localhost:5173\n/?a=%20&token=secre\nBearer secre')],
    run(input) {
      const [host, origin, url, authorization] = Buffer.from(input).toString('latin1').split('\n');
      const rules = { address: '0.0.0.0', hosts: [], origins: [], token: 'a token that no mutation makes' };
      const request = { url, headers: { host, origin, authorization } };
      checkHost(request, rules);
      checkOrigin(request, rules);
      if (!checkToken(request, rules)) throw new Error('a wrong token was accepted');
    },
  },
];
