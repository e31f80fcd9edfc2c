/** Records a byte stream as a TCP connection. The system does not show the real segments, so these are made up. */
import { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { TcpFlag, tcpPacket, type Path } from './packets.js';

/** Within an IP packet's length and the window, with room to spare. */
const MAX_SEGMENT = 32 * 1024;
const { FIN, SYN, PSH, ACK } = TcpFlag;

interface Direction {
  path: Path;
  sequence: number;
}

let lines = 0;

/** From the peer to us. A serial line gets addresses that are reserved for documentation (RFC 5737). */
function pathOf(stream: Duplex): Path {
  if (stream instanceof Socket && stream.remoteAddress && stream.localAddress) {
    return {
      source: { address: stream.remoteAddress, port: stream.remotePort ?? 0 },
      destination: { address: stream.localAddress, port: stream.localPort ?? 0 },
    };
  }
  return {
    source: { address: '192.0.2.2', port: 49_152 + (lines++ % 16_384) },
    destination: { address: '192.0.2.1', port: 49_151 },
  };
}

export function recordStream(stream: Duplex, record: (packet: Buffer) => void): void {
  const path = pathOf(stream);
  const inward: Direction = { path, sequence: 0 };
  const outward: Direction = { path: { source: path.destination, destination: path.source }, sequence: 0 };
  const segment = (from: Direction, flags: number, bytes: Uint8Array = new Uint8Array()): void => {
    const acknowledged = (from === inward ? outward : inward).sequence;
    record(tcpPacket(from.path, { flags, sequence: from.sequence, acknowledged }, bytes));
    from.sequence += flags & (SYN | FIN) ? 1 : bytes.length;
  };
  const carry = (from: Direction, bytes: Uint8Array): void => {
    for (let at = 0; at < bytes.length; at += MAX_SEGMENT) {
      segment(from, PSH | ACK, bytes.subarray(at, at + MAX_SEGMENT));
      if (at + MAX_SEGMENT < bytes.length) segment(from === inward ? outward : inward, ACK);
    }
  };
  segment(inward, SYN);
  segment(outward, SYN | ACK);
  segment(inward, ACK);
  // Before the other listeners, which may answer at once.
  stream.prependListener('data', (chunk: Buffer) => carry(inward, chunk));
  stream.once('close', () => [inward, outward].forEach((from) => segment(from, FIN | ACK)));
  // A stream has no event for what is written to it.
  for (const method of ['write', 'end'] as const) {
    const original = stream[method];
    stream[method] = (...args: unknown[]): never => {
      const [chunk, encoding] = args;
      if (stream.writable && chunk instanceof Uint8Array) carry(outward, chunk);
      else if (stream.writable && typeof chunk === 'string')
        carry(
          outward,
          Buffer.from(chunk, typeof encoding === 'string' ? (encoding as BufferEncoding) : 'utf8'),
        );
      return Reflect.apply(original, stream, args) as never;
    };
  }
}
