import { afterEach } from 'vitest';
import { DomainParticipant } from '../../dcps/index.js';
import { SimNetwork } from '../../rtps/testing/sim-network.js';
import { Node, type NodeOptions } from '../public.js';

const open: { close(): Promise<void> }[] = [];
afterEach(async () => {
  for (const each of open.splice(0)) await each.close();
});

/** Nodes, each on its own host of a simulated network. Time passes only in `run` and `until`. */
export class World {
  readonly net: SimNetwork;
  readonly warnings: string[] = [];
  readonly #members: { close(): Promise<void> }[] = [];

  constructor(seed = 1) {
    this.net = new SimNetwork({ seed });
    open.push({
      close: async () => void (await this.run(Promise.all(this.#members.map((member) => member.close())))),
    });
  }

  get options() {
    return {
      environment: this.net.addHost(),
      logger: { warn: (message: string) => void this.warnings.push(message) },
    };
  }

  async node(name: string, options: NodeOptions = {}): Promise<Node> {
    const args = ['--ros-args', '--disable-stdout-logs', ...(options.args ?? [])];
    const node = await Node.create(name, { ...this.options, env: {}, ...options, args });
    this.#members.push(node);
    return node;
  }

  /** A plain DDS participant, to stand in for a peer. */
  async participant(): Promise<DomainParticipant> {
    const participant = await DomainParticipant.create(this.options);
    this.#members.push(participant);
    return participant;
  }

  run<T>(promise: Promise<T>): Promise<T> {
    return this.net.settle(promise);
  }

  until(condition: () => boolean): Promise<void> {
    return this.net.runUntil(condition);
  }
}

/** Collects what the nodes log. */
export function rosout(node: Node): string[] {
  const lines: string[] = [];
  node.createSubscription('rcl_interfaces/msg/Log', '/rosout', ({ msg }) => lines.push(msg), 'rosout');
  return lines;
}
