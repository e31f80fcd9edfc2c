import type { Locator } from '../contract.js';
import { LARGEST_DATAGRAM, MessageBuilder, type Outbox } from '../messages/message-builder.js';

/** Takes a finished message. This is the seam for security and for other transports. */
export type Carrier = (parts: Uint8Array[], size: number, route: Route) => void;

export interface Target {
  locator: Locator;
  onHost: boolean;
  datagramSize: number;
}

/** The way to one locator. All that endpoints send there in one turn shares datagrams. */
export class Route extends MessageBuilder {
  /** Undefined while there is nowhere to send. */
  locator: Locator | undefined;
  onHost = true;

  constructor(
    outbox: Outbox,
    header: Buffer,
    private readonly carrier: Carrier,
    target?: Target,
  ) {
    super(outbox, header);
    this.aim(target);
  }

  aim(target: Target | undefined): void {
    this.send();
    this.locator = target?.locator;
    this.onHost = target?.onHost ?? true;
    this.datagramSize = !target || target.onHost ? LARGEST_DATAGRAM : target.datagramSize;
  }

  protected transmit(parts: Uint8Array[], size: number): void {
    this.carrier(parts, size, this);
  }
}
