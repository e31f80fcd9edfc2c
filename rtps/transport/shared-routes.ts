import { isIP } from 'node:net';
import type { Locator } from '../contract.js';
import type { Clock } from '../environment.js';
import { familyOf, isMulticast } from '../messages/ip-address.js';
import { messageHeader } from '../messages/message-builder.js';
import { carrierOver, type Network } from './peer.js';
import { userMulticastPort } from './ports.js';
import { Route } from './route.js';
import { OptionError, refuse } from './settings.js';
import { udpLocator } from './udp-transport.js';

const MAX_GROUPS = 256;

/** The routes that belong to no peer: to this participant itself, and to multicast groups. */
export class SharedRoutes {
  readonly loop: Route;
  private readonly groups = new Map<string, Route>();
  private readonly looped: Buffer[] = [];
  private closed = false;

  constructor(
    private readonly network: Network,
    clock: Clock,
    receive: (bytes: Buffer) => void,
  ) {
    const drain = (): void => {
      for (const bytes of this.looped.splice(0)) if (!this.closed) receive(bytes);
    };
    this.loop = new Route(network.outbox, messageHeader(network.prefix), (parts, size) => {
      if (this.looped.push(Buffer.concat(parts, size)) === 1) clock.defer(drain);
    });
  }

  /** Undefined if we cannot send there, and unicast must do. */
  toGroup(locator: Locator): Route | undefined {
    const { transport, outbox, prefix } = this.network;
    const { address, port } = locator;
    if (!isMulticast(address) || !this.canUse(address) || port === 0) return undefined;
    const key = `${address} ${port}`;
    if (!this.groups.has(key) && this.groups.size < MAX_GROUPS) {
      const target = { locator, onHost: false, datagramSize: transport.interfaces.datagramSize() };
      this.groups.set(
        key,
        new Route(outbox, messageHeader(prefix), carrierOver(this.network, 'user'), target),
      );
    }
    return this.groups.get(key);
  }

  private canUse(group: string): boolean {
    const { transport } = this.network;
    return (
      transport.multicast &&
      transport.interfaces.multicasting.some(({ family }) => family === familyOf(group))
    );
  }

  /** Joins a group for a reader, and returns the locator to announce. */
  listenTo(group: string): Locator {
    const { transport } = this.network;
    if (!isIP(group) || !isMulticast(group)) refuse('multicast', group, 'the address of a multicast group');
    if (!this.canUse(group))
      throw new OptionError(`multicast is ${group}, but no interface in use can receive it`);
    const port = userMulticastPort(transport.settings.domainId);
    void transport.join(group, port);
    return udpLocator(group, port);
  }

  close(): void {
    this.closed = true;
  }
}
