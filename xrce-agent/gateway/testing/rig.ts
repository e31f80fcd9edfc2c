import { once } from 'node:events';
import { expect, onTestFinished } from 'vitest';
import { WebSocket, type ClientOptions } from 'ws';
import { DomainParticipant } from '../../../dcps/index.js';
import { ResourceSpace } from '../../resources/index.js';
import { connect, type ConnectOptions } from '../browser/public.js';
import { Gateway, type GatewayOptions } from '../index.js';
import { types } from './types.js';

export const eventually = <T>(read: () => T) => expect.poll(read, { timeout: 30_000, interval: 10 });

async function join(domainId: number) {
  const participant = await DomainParticipant.create({
    domainId,
    localhostOnly: true,
    logger: { warn() {} },
  });
  onTestFinished(() => participant.close());
  return participant;
}

/** A WebSocket without the client, for what the client would never send. */
export class RawPage {
  readonly messages = [];
  private nextId = 1;

  constructor(readonly socket: WebSocket) {
    socket.on('message', (data) => this.messages.push(JSON.parse(String(data))));
    onTestFinished(() => socket.terminate());
  }

  async call(method: string, params?: object) {
    const id = this.nextId++;
    this.socket.send(JSON.stringify({ jsonrpc: '2.0', id, method, params }));
    const response = () => this.messages.find((message) => message.id === id);
    await eventually(response).toBeDefined();
    return response();
  }

  notifications(method: string) {
    return this.messages.filter((message) => message.method === method).map(({ params }) => params);
  }
}

/** A gateway on loopback, which ends with the test. */
export async function startRig(domainId: number, options: GatewayOptions = {}) {
  const participant = await join(domainId);
  const warnings: string[] = [];
  const space = new ResourceSpace(participant, { types, warn: (message) => warnings.push(message) });
  const gateway = await Gateway.start(space, options);
  onTestFinished(() => gateway.close().then(() => space.close()));
  const url = `ws://127.0.0.1:${gateway.port}/`;
  return {
    participant,
    space,
    gateway,
    warnings,
    url,
    peer: () => join(domainId),
    async client(more: ConnectOptions = {}) {
      const client = await connect(url, { WebSocket, ...more });
      onTestFinished(() => client.close());
      return client;
    },
    async raw(more: ClientOptions = {}, query = '') {
      const socket = new WebSocket(url + query, more);
      await once(socket, 'open');
      return new RawPage(socket);
    },
  };
}
