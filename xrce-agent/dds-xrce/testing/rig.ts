import { expect, onTestFinished } from 'vitest';
import { World } from '../../../dcps/testing/world.js';
import type { Connector, Link, TransportListener } from '../../transports/index.js';
import { XrceAgent, XrceClient, type AgentOptions, type XrceClientOptions } from '../index.js';
import { references } from './recordings.js';

export const ALL = { reliability: 'reliable', history: 'keep-all' } as const;

export function int32(value: number): Buffer {
  return Buffer.from(Int32Array.of(value).buffer);
}

export const numberIn = (bytes: Uint8Array) => Buffer.from(bytes).readInt32LE();
export const ramp = (length: number) => Buffer.from(Uint8Array.from({ length }, (_, i) => i % 251));

/** An agent, its clients and DDS peers, all in virtual time. */
export class Rig extends World {
  readonly host = this.net.addHost();
  /** Of the devices. */
  readonly clock = this.net.addHost();
  readonly log: string[] = [];
  /** What happens between clients and the agent. */
  faults = { loss: 0, duplication: 0, jitter: 0 };
  agent!: XrceAgent;
  listener: TransportListener | undefined;
  private links = 0;

  static async start(options: Partial<AgentOptions> = {}, seed = 1): Promise<Rig> {
    const rig = new Rig(seed);
    onTestFinished(() => expect(rig.logged(/^error/)).toEqual([]));
    await rig.startAgent(options);
    return rig;
  }

  async startAgent(options: Partial<AgentOptions> = {}): Promise<void> {
    const transport = {
      name: 'test',
      open: async (listener: TransportListener) => void (this.listener = listener),
      close: async () => void (this.listener = undefined),
    };
    this.agent = await XrceAgent.start({
      transports: [transport],
      references,
      log: (level, text) => this.log.push(`${level} ${text}`),
      ...options,
      network: { environment: this.host, ...options.network },
    });
  }

  logged(pattern: RegExp | string): string[] {
    return this.log.filter((line) =>
      typeof pattern === 'string' ? line.includes(pattern) : pattern.test(line),
    );
  }

  /** Returns how to send to the agent from a new address, or from `id`. */
  wire(onMessage: (message: Buffer) => void, id = `link ${++this.links}`): (message: Uint8Array) => void {
    const link: Link = { id, send: (message) => this.carry(message, onMessage) };
    return (message) => this.carry(message, (copy) => this.listener?.onMessage(copy, link));
  }

  client(options: XrceClientOptions = {}): Promise<XrceClient> {
    const connector: Connector = async (onMessage) => ({ send: this.wire(onMessage), close: async () => {} });
    return this.settle(
      XrceClient.connect(connector, { clock: this.clock, pingPeriod: Infinity, ...options }),
    );
  }

  /** A client with one participant. */
  async device(options: XrceClientOptions = {}) {
    const client = await this.client(options);
    return Object.assign(await this.settle(client.createParticipant()), { client });
  }

  private carry(message: Uint8Array, deliver: (copy: Buffer) => void): void {
    const { net, faults } = this;
    const copy = Buffer.from(message);
    for (let copies = net.random() < faults.duplication ? 2 : 1; copies > 0; copies--) {
      if (net.random() >= faults.loss)
        this.clock.setTimer(0.1 + net.random() * faults.jitter, () => deliver(copy));
    }
  }
}
