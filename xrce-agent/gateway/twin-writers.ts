import {
  explainMismatch,
  TWIN_OF,
  type DataWriter,
  type DomainParticipant,
  type EndpointData,
  type Guid,
} from '../../dcps/index.js';
import type { Encoding, TypeSupport } from '../../xtypes/index.js';
import type { PageQos } from './params.js';
import { isVariant, paddedType } from './variant-type.js';

const readsXcdr1 = ({ qos }: EndpointData): boolean =>
  qos.dataRepresentation.length === 0 || qos.dataRepresentation.includes('xcdr1');

/**
 * No one writer suits every variant of an appendable type: some readers take only XCDR2, some only XCDR1, and
 * a final type is not assignable from it. Twins serve those that the primary cannot. They announce no type and
 * write it as final, which in XCDR1 is also what an appendable reader expects.
 */
export class TwinWriters {
  /** Each is made when a reader first needs it. */
  readonly writers = new Map<Encoding, DataWriter>();
  private readonly participant: DomainParticipant;

  constructor(
    private readonly primary: DataWriter,
    private readonly type: TypeSupport,
    private qos: PageQos,
    private readonly onCreated: (writer: DataWriter) => void,
  ) {
    this.participant = primary.topic.participant;
    // History cannot be made up for a reader that comes later.
    if (primary.qos.durability !== 'volatile') this.create('xcdr1');
    this.participant.discovery.on('endpoint', this.onEndpoint);
    this.considerAll();
  }

  /** Which twin serves a reader, or undefined for the primary. It may match all, and must get each value once. */
  twinFor(guid: Guid): Encoding | undefined {
    const reader = this.participant.discovery.endpoint(guid);
    if (!reader) return undefined;
    const matched = this.primary.matchedReaders().some((it) => it.guid === guid);
    if (!readsXcdr1(reader)) return matched ? undefined : 'xcdr2';
    // One that shows no type may well have a final one.
    return matched && reader.typeInformation ? undefined : 'xcdr1';
  }

  setQos(changes: PageQos): void {
    this.qos = { ...this.qos, ...changes };
    this.considerAll();
  }

  close(): void {
    this.participant.discovery.off('endpoint', this.onEndpoint);
  }

  private considerAll(): void {
    for (const endpoint of this.participant.discovery.endpoints(this.primary.topic.name)) {
      this.onEndpoint(endpoint);
    }
  }

  private readonly onEndpoint = (reader: EndpointData): void => {
    // It fails only at the participant's limits, and the reader then shows as a near miss.
    if (this.missingFor(reader)) this.serve(reader).catch(() => undefined);
  };

  private async serve(reader: EndpointData): Promise<void> {
    // The primary has made up its mind by the time that the reader's type is here.
    const variant = await isVariant(this.participant, reader, this.type);
    const missing = variant && this.missingFor(reader);
    if (missing) this.create(missing);
  }

  private missingFor(reader: EndpointData): Encoding | undefined {
    const own = this.participant.discovery.endpoint(this.primary.guid);
    if (!own || this.primary.closed || reader.side !== 'reader' || reader.topicName !== own.topicName) return;
    if (explainMismatch(own, reader).some(({ policy }) => policy !== 'dataRepresentation')) return;
    const twin = this.twinFor(reader.guid);
    return twin && !this.writers.has(twin) ? twin : undefined;
  }

  private create(dataRepresentation: Encoding): void {
    const { participant, primary, type } = this;
    const topic = participant.createTopic(primary.topic.name, paddedType(type), { typeInformation: false });
    const properties = [{ name: TWIN_OF, value: primary.guid }];
    try {
      const writer = participant.createWriter(topic, { ...this.qos, dataRepresentation, properties });
      this.writers.set(dataRepresentation, writer);
      this.onCreated(writer);
    } catch (error) {
      void topic.close();
      throw error;
    }
  }
}
