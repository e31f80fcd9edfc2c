/** Another vendor's side of the wire, spelt out byte by byte without the engine's encoders. */
import { createNode } from './node.js';
import { SimNetwork } from './sim-network.js';

export const PREFIX = '01aa0102030405060708090a';
export const WRITER = '00001202';
export const READER = '00001307';
export const hex = (text: string): Buffer => Buffer.from(text.replace(/\s/g, ''), 'hex');

export function wireIn(littleEndian: boolean) {
  const join = (...parts: (Buffer | string)[]) =>
    Buffer.concat(parts.map((part) => (typeof part === 'string' ? hex(part) : part)));
  const integer = (size: number) => (value: number) => {
    const bytes = Buffer.alloc(size);
    bytes.writeUIntBE(value, 0, size);
    return littleEndian ? bytes.reverse() : bytes;
  };
  const [u16, u32] = [integer(2), integer(4)];
  const number = (value: number) => join(u32(Math.floor(value / 2 ** 32)), u32(value % 2 ** 32));
  const pad = (bytes: Buffer) => Buffer.concat([bytes], (bytes.length + 3) & ~3);
  const submessage = (id: number, flags: number, ...parts: (Buffer | string)[]) =>
    join(Buffer.of(id, flags | Number(littleEndian)), u16(pad(join(...parts)).length), pad(join(...parts)));
  const parameter = (id: number, ...parts: (Buffer | string)[]) =>
    join(u16(id), u16(pad(join(...parts)).length), pad(join(...parts)));
  const sentinel = parameter(1);
  const data = (writer: string, sn: number, flags: number, ...rest: (Buffer | string)[]) =>
    submessage(0x15, flags, '0000', u16(16), '00000000', writer, number(sn), ...rest);
  return {
    join,
    u16,
    u32,
    number,
    submessage,
    parameter,
    sentinel,
    data,
    string: (text: string) => join(u32(text.length + 1), Buffer.from(`${text}\0`)),
    list: (...parameters: Buffer[]) => join(littleEndian ? '00030000' : '00020000', ...parameters, sentinel),
    locator: (id: number, address: string, port: number, kind = 1) =>
      parameter(id, u32(kind), u32(port), Buffer.alloc(12), Buffer.from(address.split('.').map(Number))),
    fragments: (
      sn: number,
      sample: Buffer,
      size: number,
      first: number,
      count: number,
      total = sample.length,
    ) =>
      submessage(
        0x16,
        0,
        '0000',
        u16(28),
        '00000000',
        WRITER,
        number(sn),
        u32(first),
        u16(count),
        u16(size),
        u32(total),
        sample.subarray((first - 1) * size, (first - 1 + count) * size),
      ),
    heartbeat: (writer: string, first: number, last: number, count: number, flags = 0) =>
      submessage(0x07, flags, '00000000', writer, number(first), number(last), u32(count)),
    ackNack: (writer: string, base: number, bits: number, count: number, flags = 2) =>
      submessage(
        0x06,
        flags,
        READER,
        writer,
        number(base),
        u32(bits),
        ...(bits ? [u32((-1 << (32 - bits)) >>> 0)] : []),
        u32(count),
      ),
  };
}

export interface Sent {
  id: number;
  flags: number;
  body: Buffer;
  address: string;
  port: number;
}

/** One of our participants, and a scripted stranger that it has discovered. */
export async function meetStranger({
  littleEndian = true,
  vendor = '01aa',
  address = '10.0.0.2',
  options = {},
} = {}) {
  const wire = wireIn(littleEndian);
  const net = new SimNetwork();
  const host = net.addHost();
  const node = await createNode(host, options);
  const sent: Sent[] = [];
  net.filter = ({ bytes, address, port }) => {
    for (
      let at = 20;
      at < bytes.length && !/^(127|239)\./.test(address);
      at += 4 + bytes.readUInt16LE(at + 2)
    ) {
      const body = bytes.subarray(at + 4, at + 4 + bytes.readUInt16LE(at + 2));
      sent.push({ id: bytes[at], flags: bytes[at + 1], body, address, port });
    }
  };
  const sendRaw = async (bytes: Buffer, wait = 0.5) => {
    host.receive({ source: '10.0.0.2', sourcePort: 5555, address: host.address, port: 7410, bytes });
    await net.runFor(wait);
  };
  const message = (...submessages: Buffer[]) => wire.join('52545053 0203', vendor, PREFIX, ...submessages);
  const send = (...submessages: Buffer[]) => sendRaw(message(...submessages));
  const { parameter, locator, u32, string } = wire;
  const announcement = message(
    wire.data(
      '000100c2',
      1,
      4,
      wire.list(
        parameter(0x15, '0203'),
        parameter(0x50, PREFIX, '000001c1'),
        parameter(0x58, u32(0x3f)),
        parameter(0x02, u32(0x7fffffff), u32(0xffffffff)),
        locator(0x32, '0.0.0.0', 1, 16),
        locator(0x32, address, 6000),
        locator(0x31, address, 6001),
      ),
    ),
  );
  await sendRaw(announcement);
  const numbers = { '000003c2': 0, '000004c2': 0 };
  const discover = (entity: string, flags: number, ...rest: Buffer[]) => {
    const writer = entity === WRITER ? '000003c2' : '000004c2';
    return send(
      wire.submessage(0x0e, 0, node.engine.data.prefix),
      wire.data(writer, ++numbers[writer], flags, ...rest),
    );
  };
  const describe = (entity: string, ...parameters: Buffer[]) =>
    wire.list(
      parameter(0x5a, PREFIX, entity),
      parameter(0x05, string('t')),
      parameter(0x07, string('T')),
      ...parameters,
    );
  const announce = (entity: string, ...parameters: Buffer[]) =>
    discover(entity, 4, describe(entity, ...parameters));
  /** Takes what we have sent of one kind about one writer. */
  const take = (id: number, writer: string) =>
    sent.splice(0).filter((one) => one.id === id && one.body.subarray(0, 12).includes(hex(writer)));
  return {
    ...wire,
    net,
    host,
    node,
    sent,
    announcement,
    message,
    sendRaw,
    send,
    discover,
    describe,
    announce,
    take,
  };
}
