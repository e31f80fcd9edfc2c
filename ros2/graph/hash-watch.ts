import type { DomainParticipant } from '../../dcps/index.js';
import { parseDdsTopicName, rosTypeName } from '../names.js';
import { announcedHash } from '../user-data.js';

/** ROS 2 matches by type name alone, so two versions of a message connect and misread each other. */
export function watchTypeHashes(
  { discovery }: DomainParticipant,
  warn: (code: string, message: string) => void,
): void {
  discovery.on('endpoint', (found, change) => {
    const topic = parseDdsTopicName(found.topicName);
    if (change === 'removed' || !topic || !announcedHash(found)) return;
    for (const other of discovery.endpoints(found.topicName)) {
      if (other.side === found.side || other.typeName !== found.typeName) continue;
      const [ours, theirs] = discovery.isLocal(found) ? [found, other] : [other, found];
      if (!discovery.isLocal(ours) || !announcedHash(other) || announcedHash(other) === announcedHash(found))
        continue;
      warn(
        'ros-type-hash',
        `On ${topic.name}, ${theirs.side} ${theirs.guid} has another version of ${rosTypeName(found.typeName)}: its hash is ` +
          `${announcedHash(theirs)} and ours is ${announcedHash(ours)}; build both from the same definition.`,
      );
    }
  });
}
