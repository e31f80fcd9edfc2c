/** Brokers and clients on the simulated network. */
import { World } from '../../../dcps/testing/world.js';
import type { SimHost } from '../../../rtps/testing/sim-network.js';
import type { Connector, Transport } from '../../transports/index.js';
import { ZenohBroker, ZenohClient, type ZenohBrokerOptions, type ZenohClientOptions } from '../index.js';
import { visitBatch } from '../wire/decode.js';
import { encodeMessage } from '../wire/encode.js';
import type { Message } from '../wire/messages.js';

const PORT = 7447;
export const bytes = (text: string) => Buffer.from(text);
export const text = (payload: Uint8Array) => Buffer.from(payload).toString();
export const hex = (digits: string) => Buffer.from(digits.replaceAll(' ', ''), 'hex');

const socketOptions = { family: 'ipv4', shared: false, bufferSize: 1 << 22 } as const;

export function decodeAll(batch: Uint8Array): Message[] {
  const messages: Message[] = [];
  const fault = visitBatch(batch, (message) => messages.push(message));
  if (fault) throw fault;
  return messages;
}

function simTransport(host: SimHost): Transport {
  let socket;
  return {
    name: 'simulated',
    async open(listener) {
      const onDatagram = (batch, address, port) =>
        listener.onMessage(batch, {
          id: `udp ${address}:${port}`,
          send: (it) => socket.send([it], address, port),
        });
      socket = await host.bind({ ...socketOptions, port: PORT, onDatagram });
    },
    close: () => socket.close(),
  };
}

export class Rig extends World {
  readonly log: string[] = [];
  /** Where new clients connect. */
  brokerHost: SimHost;

  async broker(options: ZenohBrokerOptions = {}, host = this.net.addHost()) {
    this.brokerHost = host;
    const log = (level, line) => void (level === 'warning' && this.log.push(line));
    return this.settle(
      ZenohBroker.start({
        transports: [simTransport(host)],
        network: { environment: host },
        log,
        ...options,
      }),
    );
  }

  connector(host: SimHost, traffic: { sent: Uint8Array[]; received: Uint8Array[] }): Connector {
    const { address } = this.brokerHost;
    return async (onMessage) => {
      const onDatagram = (batch) => traffic.received.push(batch) && onMessage(batch);
      const socket = await host.bind({ ...socketOptions, port: 0, onDatagram });
      return {
        send: (batch) => traffic.sent.push(batch) && socket.send([batch], address, PORT),
        close: () => socket.close(),
      };
    };
  }

  async client(options: ZenohClientOptions = {}) {
    const host = this.net.addHost();
    const traffic = { sent: [] as Uint8Array[], received: [] as Uint8Array[] };
    const warn = (line) => void this.log.push(line);
    const client = await this.settle(
      ZenohClient.connect(this.connector(host, traffic), { clock: host, warn, ...options }),
    );
    return Object.assign(client, { host, traffic });
  }

  /** Subscribes, and collects the payloads as text. */
  async follow(client: ZenohClient, selection: string, options = {}) {
    const seen: string[] = [];
    const samples: { resource: string; payload: Uint8Array; typeName?: string }[] = [];
    const listener = (sample) => samples.push(sample) && seen.push(text(sample.payload));
    return { seen, samples, subscriber: await this.settle(client.subscribe(selection, listener, options)) };
  }

  /** A client that says exactly what a test tells it to, and acknowledges nothing. */
  async raw() {
    const traffic = { sent: [], received: [] as Uint8Array[] };
    const connection = await this.connector(this.net.addHost(), traffic)(
      () => undefined,
      () => undefined,
    );
    const hear = async (ms = 10) => {
      await this.run(ms);
      return traffic.received.splice(0).flatMap(decodeAll);
    };
    const say = (...messages: (Message | string | Uint8Array)[]) => {
      const parts = messages.map((it) =>
        typeof it === 'string' ? hex(it) : it instanceof Uint8Array ? it : encodeMessage(it),
      );
      connection.send(Buffer.concat(parts));
      return hear();
    };
    return { say, hear, traffic };
  }
}
