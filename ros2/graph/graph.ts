import {
  AlreadyClosedError,
  messageOf,
  type DomainParticipant,
  type EndpointData,
  type WaitOptions,
} from '../../dcps/index.js';
import { fullName, parseDdsTopicName, rosTypeName, type NodeName } from '../names.js';
import { announcedHash } from '../user-data.js';
import { Waits } from '../waiting.js';
import { Announcer, createDiscoveryReader, DISCOVERY_TOPIC } from './discovery-info.js';
import type { NodeEntities } from './entities-info.js';
import { RemoteNodes } from './remote-nodes.js';

/** A node in the graph. */
export interface GraphNode extends NodeName {
  fullName: string;
}

/** One node's use of a topic, service or action. */
export interface GraphEndpoint {
  kind: 'publisher' | 'subscription' | 'service' | 'client' | 'action-server' | 'action-client';
  name: string;
  /** As in `std_msgs/msg/String`. */
  type: string;
  /** Of the message, or of the request. Humble announces none. */
  typeHash?: string;
  /** Absent for a plain DDS program, and until its node has been announced. */
  node?: GraphNode;
  guid: string;
  qos: EndpointData['qos'];
}

/** A topic, service or action. More than one type means that its users disagree. */
export interface GraphName {
  name: string;
  types: string[];
}

const graphNode = ({ name, namespace }: NodeName): GraphNode => ({
  name,
  namespace,
  fullName: fullName({ name, namespace }),
});

/** A service is known by its requests, and an action by its `send_goal` service. */
function roles({ topicName, typeName, side }: EndpointData): Pick<GraphEndpoint, 'kind' | 'name' | 'type'>[] {
  const parsed = parseDdsTopicName(topicName);
  if (!parsed || parsed.channel === 'reply') return [];
  const { name } = parsed;
  const writes = side === 'writer';
  if (parsed.channel === 'topic')
    return [{ kind: writes ? 'publisher' : 'subscription', name, type: rosTypeName(typeName) }];
  const service = {
    kind: writes ? 'client' : 'service',
    name,
    type: rosTypeName(typeName).replace(/_Request$/, ''),
  } as const;
  const action = name.replace(/\/_action\/send_goal$/, '');
  if (action === name) return [service];
  return [
    service,
    {
      kind: writes ? 'action-client' : 'action-server',
      name: action,
      type: service.type.replace(/_SendGoal$/, ''),
    },
  ];
}

/** The nodes of the domain and what they offer and use, as far as discovery has come. */
export class Graph {
  /** @internal */
  readonly announcer: Announcer;
  readonly #participant: DomainParticipant;
  readonly #remote = new RemoteNodes();
  readonly #listeners = new Set<() => void>();
  readonly #waits: Waits;

  /** @internal */
  constructor(participant: DomainParticipant, warn: (code: string, message: string) => void) {
    this.#participant = participant;
    this.#waits = new Waits(participant.clock);
    const reader = createDiscoveryReader(participant);
    this.announcer = new Announcer(participant, (prefix) => this.#remote.writtenSize(prefix));
    reader.on('data', () => {
      for (const { data, info } of reader.take()) {
        if (!info.validData || !participant.discovery.endpoint(info.writerGuid)) continue;
        try {
          this.#receive(info.writerGuid, data.payload);
        } catch (error) {
          warn(
            'ros-graph',
            `Ignored a sample of ${DISCOVERY_TOPIC} from ${info.writerGuid}: ${messageOf(error)}`,
          );
        }
      }
      this.#changed();
    });
    participant.discovery.on('endpoint', () => this.#changed());
    participant.discovery.on('participant', ({ prefix }, change) => {
      if (change === 'removed') this.#remote.forget(prefix);
      this.#changed();
    });
  }

  /** Sorted by full name. Two nodes may share one. */
  nodes(): GraphNode[] {
    return this.#entities()
      .map(graphNode)
      .sort((a, b) => (a.fullName < b.fullName ? -1 : 1));
  }

  /** All endpoints, or those of one absolute name. */
  endpoints(name?: string): GraphEndpoint[] {
    const owners = new Map<string, GraphNode>();
    for (const entities of this.#entities()) {
      const node = graphNode(entities);
      for (const guid of [...entities.readers, ...entities.writers]) owners.set(guid, node);
    }
    return this.#participant.discovery.endpoints().flatMap((endpoint) => {
      const { guid, qos } = endpoint;
      return roles(endpoint)
        .filter((role) => name === undefined || role.name === name)
        .map((role) => ({ ...role, typeHash: announcedHash(endpoint), node: owners.get(guid), guid, qos }));
    });
  }

  topics(): GraphName[] {
    return this.#names('publisher', 'subscription');
  }

  services(): GraphName[] {
    return this.#names('service', 'client');
  }

  actions(): GraphName[] {
    return this.#names('action-server', 'action-client');
  }

  /** Calls the listener whenever the graph may have changed, until the returned function is called. */
  onChange(listener: () => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /** Resolves with the first truthy result of `probe`, which is asked now and after each change. */
  waitFor<T>(probe: (graph: Graph) => T | undefined | false, options: WaitOptions = {}): Promise<T> {
    return this.#waits.until(
      () => probe(this),
      options,
      () => 'the graph did not reach the awaited state.',
    );
  }

  /**
   * Whether each ROS participant found so far has listed its nodes, and their endpoints are all known.
   * @internal
   */
  get complete(): boolean {
    const { discovery } = this.#participant;
    const writers = discovery
      .endpoints(DISCOVERY_TOPIC)
      .filter((endpoint) => endpoint.side === 'writer' && !discovery.isLocal(endpoint));
    const talking = new Set(discovery.endpoints().map((endpoint) => endpoint.participant.prefix));
    return (
      discovery
        .participants()
        .every(({ prefix, userData }) => talking.has(prefix) || userData.length === 0) &&
      writers.every((writer) => this.#remote.writtenSize(writer.participant.prefix)) &&
      this.#remote
        .nodes()
        .every((node) => [...node.readers, ...node.writers].every((guid) => discovery.endpoint(guid)))
    );
  }

  /** @internal */
  close(): void {
    this.#listeners.clear();
    this.#waits.close(new AlreadyClosedError('The ROS context'));
  }

  #receive(writer: string, payload: Uint8Array): void {
    const author = writer.slice(0, 24);
    const endpoint = this.#participant.discovery.endpoint(writer);
    const assumed = this.#remote.writtenSize(author) ?? (endpoint && announcedHash(endpoint) ? 16 : 24);
    this.#remote.update(author, payload);
    if (this.#remote.writtenSize(author) !== assumed) this.announcer.announce();
  }

  #entities(): NodeEntities[] {
    return [...this.announcer.nodes(), ...this.#remote.nodes()];
  }

  #names(...kinds: GraphEndpoint['kind'][]): GraphName[] {
    const types = new Map<string, Set<string>>();
    for (const { kind, name, type } of this.#participant.discovery.endpoints().flatMap(roles)) {
      if (kinds.includes(kind)) types.set(name, (types.get(name) ?? new Set<string>()).add(type));
    }
    return [...types]
      .map(([name, set]) => ({ name, types: [...set].sort() }))
      .sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  #changed(): void {
    this.#waits.notify();
    for (const listener of this.#listeners) listener();
  }
}
