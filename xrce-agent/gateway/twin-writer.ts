import {
  explainMismatch,
  type DataWriter,
  type DomainParticipant,
  type EndpointData,
  type Guid,
} from '../../dcps/index.js';
import type { TypeSupport } from '../../xtypes/index.js';
import type { PageQos } from './params.js';
import { paddedType } from './variant-type.js';

const PRIMARY = 'starling.twin-of';

/** The writer that this endpoint is the twin of, if it is one. */
export function primaryOf({ properties }: EndpointData): Guid | undefined {
  return properties?.find(({ name }) => name === PRIMARY)?.value;
}

const readsXcdr1 = ({ qos }: EndpointData): boolean =>
  qos.dataRepresentation.length === 0 || qos.dataRepresentation.includes('xcdr1');

/**
 * No one writer suits every variant of an appendable type: some readers take only XCDR2, some only XCDR1, and
 * a final type is not assignable from it. The twin serves those that the primary cannot. It announces no type,
 * and writes XCDR1, in which final and appendable types are the same bytes.
 */
export class TwinWriter {
  /** Absent until a reader needs it. */
  writer: DataWriter | undefined;
  private readonly participant: DomainParticipant;

  constructor(
    private readonly primary: DataWriter,
    private readonly type: TypeSupport,
    private qos: PageQos,
    private readonly onCreated: (writer: DataWriter) => void,
  ) {
    this.participant = primary.topic.participant;
    // History cannot be made up for a reader that comes later.
    if (primary.qos.durability !== 'volatile') this.create();
    this.participant.discovery.on('endpoint', this.onEndpoint);
    this.considerAll();
  }

  /** A reader may match both writers, and must get each value once. */
  readonly primaryServes = (guid: Guid): boolean => {
    const reader = this.participant.discovery.endpoint(guid);
    if (!reader || !readsXcdr1(reader)) return true;
    // One that shows no type may well have a final one.
    return !!reader.typeInformation && this.primary.matchedReaders().some((it) => it.guid === guid);
  };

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
    if (!this.isNeededBy(reader)) return;
    // The primary has made up its mind by the time that the reader's type is here.
    const decide = (): void => void (this.isNeededBy(reader) && this.create());
    this.participant
      .resolveType(reader)
      .then(decide, decide)
      // It fails only at the participant's limits, and the reader then shows as a near miss.
      .catch(() => undefined);
  };

  private isNeededBy(reader: EndpointData): boolean {
    const own = this.participant.discovery.endpoint(this.primary.guid);
    if (!own || this.writer || this.primary.closed) return false;
    if (reader.side !== 'reader' || reader.topicName !== own.topicName) return false;
    if (reader.typeName !== own.typeName || this.primaryServes(reader.guid)) return false;
    return explainMismatch(own, reader).every(({ policy }) => policy === 'dataRepresentation');
  }

  private create(): void {
    const { participant, primary, type } = this;
    const topic = participant.createTopic(primary.topic.name, paddedType(type), { typeInformation: false });
    try {
      this.writer = participant.createWriter(topic, {
        ...this.qos,
        dataRepresentation: 'xcdr1',
        properties: [{ name: PRIMARY, value: primary.guid }],
      });
    } catch (error) {
      void topic.close();
      throw error;
    }
    this.onCreated(this.writer);
  }
}
