/** Finding a broker, and reaching it by a locator such as `udp/10.0.0.7:7447`. */
import { setTimeout as delay } from 'node:timers/promises';
import {
  overSerial,
  overTcp,
  overUdp,
  UdpTransport,
  type Connector,
  type Link,
} from '../../transports/index.js';
import { visitBatch } from '../wire/decode.js';
import { encodeMessage } from '../wire/encode.js';
import { lengthPrefixed } from '../wire/framing.js';
import { DEFAULT_PORT, lowBits, SCOUTING_GROUP, ScoutMask } from '../wire/messages.js';

export function connectorFor(locator: string): Connector {
  const serial = /^serial\/(.+?)(?:@(\d+))?$/.exec(locator);
  if (serial) return overSerial(serial[1], serial[2] ? Number(serial[2]) : undefined);
  const [, protocol, bracketed, host = bracketed, digits] =
    /^(udp|tcp)\/(?:\[(.+)\]|([^:]+))(?::(\d+))?$/.exec(locator) ?? [];
  const port = digits ? Number(digits) : DEFAULT_PORT;
  if (!protocol || port < 1 || port > 65_535) {
    throw new RangeError(
      `the locator ${JSON.stringify(locator)} is none of udp/HOST[:PORT], tcp/HOST[:PORT] and serial/DEVICE[@BAUD]`,
    );
  }
  return protocol === 'udp' ? overUdp(port, host) : overTcp(port, host, { framing: lengthPrefixed });
}

/** Where and how long to scout. */
export interface ZenohScoutOptions {
  /** An IPv4 address; the group 239.255.0.1 by default. */
  address?: string;
  /** 7447 by default. */
  port?: number;
  /** 1000 ms by default. */
  timeout?: number;
  signal?: AbortSignal;
}

const SCOUTS = 3;
const MAX_BROKERS = 256;

/** The locators of the brokers that answer a Scout. */
export async function scout({
  address = SCOUTING_GROUP,
  port = DEFAULT_PORT,
  timeout = 1000,
  signal,
}: ZenohScoutOptions = {}): Promise<string[]> {
  const found = new Set<string>();
  const transport = new UdpTransport({ port: 0, host: address === '127.0.0.1' ? address : undefined });
  const onMessage = (batch: Uint8Array, link: Link): void => {
    visitBatch(batch, (message) => {
      const isBroker = message.kind === 'hello' && lowBits(message.mask) & ScoutMask.broker;
      if (isBroker && found.size < MAX_BROKERS) found.add(link.id.replace(' ', '/'));
    });
  };
  await transport.open({ onMessage, onLinkClosed: () => undefined, onLog: () => undefined });
  try {
    for (let i = 0; i < SCOUTS; i++) {
      transport
        .link(address, port)
        .send(encodeMessage({ kind: 'scout', mask: ScoutMask.broker, properties: [] }));
      await delay(timeout / SCOUTS, undefined, { signal });
    }
  } finally {
    await transport.close();
  }
  return [...found];
}
