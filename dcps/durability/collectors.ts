import {
  defaultPolicies,
  type EndpointData,
  type EndpointPolicies,
  type Guid,
  type ReceivedChange,
  type RtpsReader,
} from '../../rtps/index.js';
import type { Context } from '../core/context.js';
import type { LocalEndpoint } from '../domain/matcher.js';
import { isService, SELECTIONS, SERVICE_PROPERTY } from '../domain/service-mark.js';
import { partitionMatching } from '../qos/adapt.js';
import type { Offer } from './offer.js';

/** Where a writer's changes go. */
export interface Inlet {
  /** False holds the change, unacknowledged, until `Collectors.resume`. */
  receive(change: ReceivedChange): boolean;
  attach(reader: Collector): void;
  detach(reader: Collector): void;
}

export type Collector = RtpsReader<Inlet>;

interface Entry {
  reader: Collector;
  local: LocalEndpoint;
  inlets: Map<Guid, Inlet>;
  users: number;
}

/** The service's readers. They match by name and ask for the least, so that one serves many writers. */
export class Collectors {
  private readonly entries = new Map<string, Entry>();
  private readonly presence: Collector;
  private held = false;
  private resuming = false;

  constructor(
    private readonly context: Context,
    private readonly inletOf: (writer: EndpointData) => Inlet,
  ) {
    // A writer that knows of the service waits for its reader before it counts a sample as acknowledged.
    this.presence = this.createReader(false, false);
    const userData = Buffer.from('xrce://**#{persistent,transient}\n');
    this.presence.announce({
      ...SELECTIONS,
      qos: { ...defaultPolicies('reader'), userData },
      properties: [SERVICE_PROPERTY],
    });
  }

  /** Keeps a reader for the writers of that offer, until the returned function is called. */
  hold(offer: Omit<Offer, 'type'>): () => void {
    const { reliability, ownership } = offer.qos;
    const policies = { reliability, ownership, partition: partitionMatching(offer.qos.partition) };
    const key = JSON.stringify([offer.topicName, offer.typeName, offer.keyed, policies]);
    const entry = this.entries.get(key) ?? this.create(offer, policies);
    this.entries.set(key, entry);
    entry.users++;
    return () => {
      if (--entry.users === 0 && this.entries.delete(key)) this.destroy(entry);
    };
  }

  /** There may be room for the changes that were held. */
  resume(): void {
    if (!this.held || this.resuming) return;
    this.resuming = true;
    this.context.clock.defer(() => {
      this.held = this.resuming = false;
      for (const { reader } of this.entries.values()) reader.resume();
    });
  }

  close(): void {
    for (const entry of this.entries.values()) this.destroy(entry);
    this.entries.clear();
    this.presence.close();
  }

  private createReader(keyed: boolean, reliable: boolean): Collector {
    const ignore = (): void => undefined;
    return this.context.engine.createReader<Inlet>({
      keyed,
      reliable,
      durable: true,
      listener: {
        onChange: (change, inlet) => {
          const taken = inlet.receive(change);
          this.held ||= !taken;
          return taken;
        },
        onLost: ignore,
        onAsserted: ignore,
        onCaughtUp: ignore,
      },
    });
  }

  private create(
    { topicName, typeName, keyed }: Omit<Offer, 'type'>,
    policies: Pick<EndpointPolicies, 'reliability' | 'ownership' | 'partition'>,
  ): Entry {
    const reader = this.createReader(keyed, policies.reliability === 'reliable');
    const inlets = new Map<Guid, Inlet>();
    const local: LocalEndpoint = {
      guid: reader.guid,
      topicName,
      type: { guid: reader.guid, side: 'reader', typeName },
      ignoreLocal: false,
      match: (writer) => {
        // A best-effort reader would run ahead of the reliable one that is there for a reliable writer.
        if (isService(writer) || writer.qos.reliability !== policies.reliability) return;
        const inlet = this.inletOf(writer);
        inlets.set(writer.guid, inlet);
        reader.match(writer, inlet);
        inlet.attach(reader);
      },
      unmatch: (writer) => {
        reader.unmatch(writer);
        inlets.get(writer)?.detach(reader);
        inlets.delete(writer);
      },
      onIncompatibleQos: () => undefined,
      onInconsistentType: () => undefined,
    };
    this.context.matcher.add(local);
    const qos: EndpointPolicies = {
      ...defaultPolicies('reader'),
      ...policies,
      durability: 'transient',
      history: 'keep-all',
      latencyBudget: Infinity,
      dataRepresentation: ['xcdr1', 'xcdr2'],
    };
    reader.announce({ topicName, typeName, qos, properties: [SERVICE_PROPERTY] });
    return { reader, local, inlets, users: 0 };
  }

  private destroy({ reader, local, inlets }: Entry): void {
    for (const inlet of inlets.values()) inlet.detach(reader);
    reader.close();
    this.context.matcher.remove(local);
  }
}
