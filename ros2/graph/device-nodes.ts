import type { DomainParticipant } from '../../dcps/index.js';
import { RosError } from '../errors.js';
import { parseDdsTopicName, splitFullName, type NodeName } from '../names.js';
import { formatUserData } from '../user-data.js';
import { Announcer } from './discovery-info.js';

interface Device {
  participant: DomainParticipant;
  name: NodeName;
  announcer?: Announcer;
}

/**
 * Shows as ROS 2 nodes those whose endpoints this process holds for them, as an XRCE agent does for
 * micro-ROS devices. A `key` is any value that tells one from another.
 */
export class DeviceNodes {
  readonly #devices = new Map<unknown, Device>();
  readonly #announcers = new WeakMap<DomainParticipant, Announcer>();

  /**
   * `name` is `node` or `/namespace/node`; any other is not a node's, and is passed over. The node
   * appears with its first endpoint on a ROS topic, since plain DDS clients have names too.
   */
  addNode(key: unknown, participant: DomainParticipant, name: string): void {
    this.removeNode(key);
    try {
      this.#devices.set(key, { participant, name: splitFullName(name) });
    } catch (error) {
      if (!(error instanceof RosError)) throw error;
    }
  }

  removeNode(key: unknown): void {
    this.#devices.get(key)?.announcer?.removeNode(key);
    this.#devices.delete(key);
  }

  /** `guid` is that of a reader or writer of the node's participant. */
  addEndpoint(key: unknown, guid: string): void {
    const device = this.#devices.get(key);
    const endpoint = device?.participant.discovery.endpoint(guid);
    if (!device || !endpoint || !parseDdsTopicName(endpoint.topicName)) return;
    if (!device.announcer) {
      device.announcer = this.#announcerOf(device.participant);
      device.announcer.addNode(key, device.name);
    }
    device.announcer.addEndpoint(key, guid, endpoint.side);
  }

  removeEndpoint(key: unknown, guid: string): void {
    this.#devices.get(key)?.announcer?.removeEndpoint(key, guid);
  }

  #announcerOf(participant: DomainParticipant): Announcer {
    let announcer = this.#announcers.get(participant);
    if (!announcer) {
      if (participant.discovery.self.userData.length === 0)
        participant.setQos({ userData: formatUserData({ enclave: '/' }) });
      this.#announcers.set(participant, (announcer = new Announcer(participant)));
    }
    return announcer;
  }
}
