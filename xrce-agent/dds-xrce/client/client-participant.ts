import type { TypeSupport } from '../../../xtypes/index.js';
import { decodeBare, encodeBare } from '../dds/sample-format.js';
import { RELIABLE_STREAM } from '../wire/constants.js';
import { IDENTITY_SIZE, REQUEST_SIZE } from '../wire/message.js';
import { unlimitedDelivery, type DeliveryControl } from '../wire/read-data.js';
import { streamFor, type ClientObjects } from './client-objects.js';
import {
  endpointForm,
  groupForm,
  serviceForm,
  topicForm,
  type XrceQos,
  type XrceService,
} from './creation.js';

const everything = { ...unlimitedDelivery, stream: RELIABLE_STREAM };

/** Names a topic. With a type support, samples are values; with a type's name, they are bare CDR. */
export interface XrceTopic<T = Uint8Array, Input = T> {
  topic: string;
  type: string | TypeSupport<T, Input>;
  qos?: XrceQos;
}

/** An object in the agent. */
export interface XrceObjectHandle {
  /** Deletes it. */
  close(): Promise<void>;
}

/** A client's writer. */
export interface XrceWriter<Input = Uint8Array> extends XrceObjectHandle {
  /** Settles once the sample is on its stream; it waits while that is full, or the agent is away. */
  write(sample: Input): Promise<void>;
}

/** A client's end of a service that it calls. */
export interface XrceRequester extends XrceObjectHandle {
  /** Takes and gives bare CDR. */
  request(request: Uint8Array): Promise<Uint8Array>;
}

/** A participant that a client has in the agent. */
export class XrceParticipant implements XrceObjectHandle {
  /** @internal */
  constructor(
    private readonly objects: ClientObjects,
    private readonly id: number,
  ) {}

  async createWriter<Input = Uint8Array>(options: XrceTopic<unknown, Input>): Promise<XrceWriter<Input>> {
    const { type, qos } = options;
    const { id, close } = await this.createEndpoint('writer', options);
    const stream = streamFor(qos);
    return {
      close,
      write: async (sample) => {
        if (typeof type === 'string' && !(sample instanceof Uint8Array)) {
          throw new TypeError(
            `"${type}" is known by name only, so a sample must be a Uint8Array of bare CDR`,
          );
        }
        await this.objects.write(
          id,
          stream,
          typeof type === 'string' ? (sample as Uint8Array) : encodeBare(type, sample),
        );
      },
    };
  }

  /** Starts reading at once, by default without limit. */
  async createReader<T = Uint8Array>(
    options: XrceTopic<T, never> & { delivery?: Partial<DeliveryControl> },
    onSample: (sample: T) => void,
  ): Promise<XrceObjectHandle> {
    const { type, qos, delivery } = options;
    const { id, close } = await this.createEndpoint('reader', options);
    const read = { ...unlimitedDelivery, ...delivery, stream: streamFor(qos) };
    await this.objects.read(id, read, (body) =>
      onSample(typeof type === 'string' ? (body as T) : decodeBare(type, body)),
    );
    return { close };
  }

  async createRequester(service: XrceService): Promise<XrceRequester> {
    const { objects } = this;
    const id = await objects.create('requester', serviceForm(service), this.id);
    const replies = new Map<number, Uint8Array | undefined>();
    await objects.read(id, everything, (body) => {
      const request = body.length >= REQUEST_SIZE ? body.readUInt32BE() : 0;
      if (replies.has(request)) replies.set(request, body.subarray(REQUEST_SIZE));
      objects.session.waits.notify();
    });
    return {
      close: () => objects.delete(id),
      request: async (body) => {
        const request = await objects.write(id, RELIABLE_STREAM, body);
        replies.set(request, undefined);
        try {
          await objects.session.until(() => replies.get(request) !== undefined, `from "${service.service}"`);
          return replies.get(request) as Uint8Array;
        } finally {
          replies.delete(request);
        }
      },
    };
  }

  /** `answer` takes and gives bare CDR. */
  async createReplier(
    service: XrceService,
    answer: (request: Uint8Array) => Uint8Array,
  ): Promise<XrceObjectHandle> {
    const { objects } = this;
    const id = await objects.create('replier', serviceForm(service), this.id);
    await objects.read(id, everything, (body) => {
      const reply = Buffer.concat([body.subarray(0, IDENTITY_SIZE), answer(body.subarray(IDENTITY_SIZE))]);
      // It fails only if the client closes first.
      objects.write(id, RELIABLE_STREAM, reply).catch(() => undefined);
    });
    return { close: () => objects.delete(id) };
  }

  /** Deletes the participant and all that is in it. */
  close(): Promise<void> {
    return this.objects.delete(this.id);
  }

  private async createEndpoint(
    kind: 'writer' | 'reader',
    options: XrceTopic<unknown, never>,
  ): Promise<{ id: number } & XrceObjectHandle> {
    const { objects } = this;
    const { topic, type, qos } = options;
    const topicId = await objects.create(
      'topic',
      topicForm(topic, typeof type === 'string' ? type : type.name),
      this.id,
    );
    const groupId = await objects.create(kind === 'writer' ? 'publisher' : 'subscriber', groupForm, this.id);
    const close = async (): Promise<void> => {
      await objects.delete(groupId);
      await objects.delete(topicId);
    };
    return { id: await objects.create(kind, endpointForm(kind, topicId, qos), groupId), close };
  }
}
