import type { FuzzTarget } from '../../interop/fuzz/target.js';
import { DecodeError } from '../../xtypes/index.js';
import { parseUserData } from '../user-data.js';
import { decodeEntitiesInfo, encodeEntitiesInfo } from './entities-info.js';

const guid = 'ab'.repeat(16);
const info = {
  participant: guid,
  nodes: [{ name: 'talker', namespace: '/', readers: [guid], writers: [guid, guid] }],
};

export const targets: FuzzTarget[] = [
  {
    name: 'ros-discovery-info',
    seeds: () => [encodeEntitiesInfo(info, 16), encodeEntitiesInfo(info, 24)],
    run(input) {
      try {
        decodeEntitiesInfo(input);
      } catch (error) {
        if (!(error instanceof DecodeError)) throw error;
      }
    },
  },
  {
    name: 'ros-user-data',
    seeds: () => [Buffer.from(`clientid=1.f.0;typehash=RIHS01_${guid}${guid};\0`)],
    run: (input) => void parseUserData(input),
  },
];
