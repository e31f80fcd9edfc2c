import { ClientSession } from '../client/client-session.js';
import {
  encodeCreate,
  endpointForm,
  groupForm,
  participantForm,
  topicForm,
  type ObjectForm,
  type XrceQos,
} from '../client/creation.js';
import { Submessage } from '../wire/constants.js';
import type { Outgoing } from '../wire/message.js';
import { encodeReadData, unlimitedDelivery, type ReadSpecification } from '../wire/read-data.js';
import type { ClientRepresentation } from '../wire/session-payloads.js';
import type { Rig } from './rig.js';

export const [PARTICIPANT, TOPIC, PUBLISHER, SUBSCRIBER, WRITER, READER, REPLIER] = [1, 2, 3, 4, 5, 6, 8];

/** A client that is driven one request at a time, as firmware is. */
export class Board {
  readonly session: ClientSession;
  /** Every message from the agent. */
  readonly received: Buffer[] = [];
  readonly samples: Buffer[] = [];
  readonly send: (message: Uint8Array) => void;
  /** While this is set, the board neither hears nor sends. */
  off = false;

  constructor(
    private readonly rig: Rig,
    { link, ...client }: Partial<ClientRepresentation> & { link?: string } = {},
  ) {
    this.send = rig.wire((message) => {
      this.received.push(message);
      if (!this.off) this.session.receive(message);
    }, link);
    const representation = {
      clientKey: 0xb0a2d,
      sessionId: 0x81,
      mtu: 508,
      properties: new Map(),
      ...client,
    };
    this.session = new ClientSession(
      representation,
      rig.clock,
      (message) => this.off || this.send(message),
      60_000,
    );
    this.session.readers.set(READER, (body) => this.samples.push(body));
  }

  static async connect(...args: ConstructorParameters<typeof Board>): Promise<Board> {
    const board = new Board(...args);
    await args[0].settle(board.session.open());
    return board;
  }

  /** Gives the status. */
  request(submessage: Outgoing): Promise<number> {
    return this.rig.settle(
      this.session.request(submessage).catch((error) => error.status ?? Promise.reject(error)),
    );
  }

  create(id: number, form: ObjectForm, parent: number, flags?: number): Promise<number> {
    return this.request(encodeCreate(id, form, parent, flags));
  }

  delete(id: number): Promise<number> {
    return this.request({ id: Submessage.DELETE, request: id, body: Buffer.alloc(0) });
  }

  /** Creates a writer and a reader on one topic, and gives the six statuses. */
  async createAll(qos: XrceQos = {}, flags?: number, topic = 'Numbers'): Promise<number[]> {
    return [
      await this.create(PARTICIPANT, participantForm('board'), 0, flags),
      await this.create(TOPIC, topicForm(topic, 'Int32'), PARTICIPANT, flags),
      await this.create(PUBLISHER, groupForm, PARTICIPANT, flags),
      await this.create(SUBSCRIBER, groupForm, PARTICIPANT, flags),
      await this.create(WRITER, endpointForm('writer', TOPIC, qos), PUBLISHER, flags),
      await this.create(READER, endpointForm('reader', TOPIC, qos), SUBSCRIBER, flags),
    ];
  }

  read(read: Partial<ReadSpecification> = {}): void {
    this.session.send(encodeReadData(READER, { ...unlimitedDelivery, stream: 0x80, ...read }));
  }

  write(body: Uint8Array, stream = 0x80): void {
    this.session.send({ id: Submessage.WRITE_DATA, request: WRITER, body }, stream);
  }
}
