import {
  BEST_EFFORT_STREAM,
  ObjectKind,
  RELIABLE_STREAM,
  Submessage,
  type ObjectKindName,
} from '../wire/constants.js';
import { headerSize, submessageSize, type Outgoing } from '../wire/message.js';
import { encodeReadData, type ReadSpecification } from '../wire/read-data.js';
import type { ClientSession } from './client-session.js';
import { encodeCreate, type ObjectForm, type XrceQos } from './creation.js';

const MAX_OBJECT_NUMBER = 0xffe;

interface ClientObject {
  parent: number | undefined;
  create: Outgoing;
  read?: Outgoing;
}

export function streamFor(qos: XrceQos | undefined): number {
  return qos?.reliability === 'best-effort' ? BEST_EFFORT_STREAM : RELIABLE_STREAM;
}

/** What a client has created, remembered so that it can be made again in an agent that restarted. */
export class ClientObjects {
  private readonly objects = new Map<number, ClientObject>();

  constructor(readonly session: ClientSession) {}

  async create(kind: ObjectKindName, form: ObjectForm, parent: number): Promise<number> {
    let id: number = ObjectKind[kind];
    while (this.objects.has(id)) id += 0x10;
    if (id >> 4 > MAX_OBJECT_NUMBER)
      throw new RangeError(`a client has at most ${MAX_OBJECT_NUMBER + 1} of a kind`);
    const create = encodeCreate(id, form, parent);
    this.objects.set(id, { create, parent: kind === 'participant' ? undefined : parent });
    try {
      await this.session.request(create);
    } catch (error) {
      this.objects.delete(id);
      throw error;
    }
    return id;
  }

  async delete(id: number): Promise<void> {
    if (!this.objects.has(id)) return;
    this.forget(id);
    await this.session.request({ id: Submessage.DELETE, request: id, body: new Uint8Array(0) });
  }

  /** Resolves once the agent has the request. */
  async read(id: number, read: ReadSpecification, onData: (body: Buffer) => void): Promise<void> {
    const { session } = this;
    const submessage = encodeReadData(id, read);
    Object.assign(this.objects.get(id) ?? {}, { read: submessage });
    session.readers.set(id, onData);
    session.send(submessage);
    await session.until(() => session.acknowledged, 'to a request to read');
  }

  /** Waits for room without limit, and gives the request id and object id. */
  async write(id: number, stream: number, body: Uint8Array): Promise<number> {
    const { session } = this;
    if (!this.objects.has(id)) throw new Error('the object is closed');
    const submessage = { id: Submessage.WRITE_DATA, request: id, body };
    const excess = headerSize(session.address.sessionId) + submessageSize(submessage) - session.mtu;
    if (stream < RELIABLE_STREAM && excess > 0) {
      throw new RangeError(
        `a best-effort sample has at most ${body.length - excess} bytes at MTU ${session.mtu}, not ${body.length}`,
      );
    }
    const ready = (): boolean => (stream < RELIABLE_STREAM ? session.isOpen : session.writable);
    if (!ready()) {
      submessage.body = Uint8Array.from(body);
      await session.inTime(ready, Infinity);
    }
    return session.send(submessage, stream);
  }

  /** Sends everything at once, so that no sample can come before its writer. */
  restore(): void {
    for (const { create, read } of this.objects.values()) {
      this.session.send(create);
      if (read) this.session.send(read);
    }
  }

  private forget(id: number): void {
    this.objects.delete(id);
    this.session.readers.delete(id);
    for (const [child, { parent }] of this.objects) if (parent === id) this.forget(child);
  }
}
