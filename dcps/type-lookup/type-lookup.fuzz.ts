import type { FuzzTarget } from '../../interop/fuzz/target.js';
import { t, typeObjectsOf, typeInformationOf, TypeAssembler, byId } from '../../xtypes/index.js';
import { decodeReply, decodeRequest, encodeRequest } from './messages.js';
import { recordedMessages } from './testing/recorded.js';
import { ScriptedPeer } from './testing/scripted-peer.js';

const tree = t.struct('Tree', () => [{ name: 'children', type: t.sequence(tree) }]);
const forest = t.struct('Forest', [{ name: 'first', type: tree }]);
const [us, them] = [new ScriptedPeer('a'), new ScriptedPeer('b')];
us.lookup.offer(forest);

const requests = recordedMessages('request').map(({ payload }) => payload);
const replies = recordedMessages('reply').map(({ payload }) => payload);
const { objects } = decodeReply(replies[1]);
const battery = new TypeAssembler(objects[0].id).add(byId(objects));
const writer = them.endpoint('writer', battery, { typeInformation: typeInformationOf(battery) });
const typeIds = typeObjectsOf(forest, 'complete').map(({ id }) => id);

/** The service counts what it cannot read, so anything that it throws is a finding. */
export const targets: FuzzTarget[] = [
  {
    name: 'TypeLookup request',
    seeds: () => [
      ...requests,
      ...['getTypes', 'getTypeDependencies'].map((operation) =>
        encodeRequest({ ...decodeRequest(requests[0]), operation, typeIds }),
      ),
    ],
    run(payload) {
      us.lookup.handleRequest(payload, them.data);
      us.replies.length = 0;
    },
  },
  {
    name: 'TypeLookup reply',
    seeds: () => replies,
    run(payload) {
      us.check(forest, writer);
      us.lookup.handleReply(payload, them.data);
      us.lookup.forget(them.data.prefix);
      us.requests.length = 0;
    },
  },
];
