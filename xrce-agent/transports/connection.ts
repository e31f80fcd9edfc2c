import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { connect } from 'node:net';
import { hostAndPort } from './addresses.js';
import type { StreamOptions } from './framed-stream.js';
import { lengthFraming } from './length-framing.js';
import { loadDeviceOpener } from './serial-device.js';
import { serialFraming } from './serial-framing.js';
import { StreamTransport } from './stream.js';
import type { Link, Transport, TransportListener } from './transport.js';
import { UdpTransport } from './udp.js';

/** A client's end of a transport. */
export interface Connection {
  send(message: Uint8Array): void;
  close(): Promise<void>;
}

/** Opens a client's connection, which then hands it each message. */
export type Connector = (
  onMessage: (message: Uint8Array) => void,
  onClosed: () => void,
) => Promise<Connection>;

function connector(create: () => Promise<[Transport, () => Link]>): Connector {
  return async (onMessage, onClosed) => {
    const [transport, findLink] = await create();
    let link: Link | undefined = undefined;
    const listener: TransportListener = {
      onMessage: (message, from) => from.id === link?.id && onMessage(message),
      onLinkClosed: onClosed,
      onLog: () => undefined,
    };
    await transport.open(listener);
    link = findLink();
    return { send: link.send, close: () => transport.close() };
  };
}

/** Reaches a server over UDP. The host is 127.0.0.1 by default. */
export function overUdp(port: number, host = '127.0.0.1'): Connector {
  return connector(async () => {
    const { address, family } = await lookup(host);
    const loopback = family === 6 ? '::1' : '127.0.0.1';
    const transport = new UdpTransport({
      port: 0,
      family: family === 6 ? 'ipv6' : 'ipv4',
      host: address === loopback ? loopback : undefined,
    });
    return [transport, () => transport.link(address, port)];
  });
}

/** Reaches a server over TCP. The host is 127.0.0.1 by default. */
export function overTcp(port: number, host = '127.0.0.1', options: StreamOptions = {}): Connector {
  return connector(async () => {
    const socket = connect({ port, host, noDelay: true });
    await once(socket, 'connect');
    const transport = new StreamTransport(`tcp ${hostAndPort(host, port)}`, socket, {
      framing: lengthFraming,
      ...options,
    });
    return [transport, () => transport.link()];
  });
}

/** Reaches a server at address 0 of a serial line or pseudo-terminal, as address 1. */
export function overSerial(device: string, baudRate = 115_200, options: StreamOptions = {}): Connector {
  return connector(async () => {
    const stream = await (await loadDeviceOpener())(device, baudRate);
    const transport = new StreamTransport(`serial ${device}`, stream, {
      framing: serialFraming(1),
      ...options,
    });
    return [transport, () => transport.link()];
  });
}
