import { FrameBuffer, type Framing } from './framing.js';

const FLAG = 0x7e;
const ESCAPE = 0x7d;
const ESCAPE_MASK = 0x20;
const HEADER_SIZE = 4;
const CRC_SIZE = 2;

const crcTable = Uint16Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ 0xa001 : crc >>> 1;
  return crc;
});

/** CRC-16/ARC. */
export function crc16(bytes: Uint8Array): number {
  let crc = 0;
  for (let i = 0; i < bytes.length; i++) crc = (crc >>> 8) ^ crcTable[(crc ^ bytes[i]) & 0xff];
  return crc;
}

function encodeFrame(message: Uint8Array, source: number, destination: number): Uint8Array {
  const frame = Buffer.allocUnsafe(1 + 2 * (HEADER_SIZE + message.length + CRC_SIZE));
  let end = 0;
  const put = (byte: number): void => {
    const reserved = byte === FLAG || byte === ESCAPE;
    if (reserved) frame[end++] = ESCAPE;
    frame[end++] = reserved ? byte ^ ESCAPE_MASK : byte;
  };
  const crc = crc16(message);
  frame[end++] = FLAG;
  [source, destination, message.length & 0xff, message.length >> 8].forEach(put);
  message.forEach(put);
  [crc & 0xff, crc >> 8].forEach(put);
  return frame.subarray(0, end);
}

/**
 * DDS-XRCE on a serial line: a flag, source, destination, length, the message and its CRC, with the flag
 * escaped everywhere else. Only frames for `ownAddress` are delivered; an agent's is 0.
 */
export function serialFraming(ownAddress = 0): Framing {
  return (sink) => {
    const frame = new FrameBuffer();
    let inFrame = false;
    let escaped = false;
    let size = 0;

    function finish(): void {
      const bytes = frame.peek();
      const message = bytes.subarray(HEADER_SIZE, -CRC_SIZE);
      if (crc16(message) !== bytes.readUInt16LE(size - CRC_SIZE)) sink.onDamage('its checksum is wrong');
      else if (bytes[1] === ownAddress && message.length > 0) sink.onFrame(Buffer.from(message), bytes[0]);
    }

    return {
      push(chunk) {
        for (const byte of chunk) {
          if (byte === FLAG) {
            if (inFrame && frame.length > 0) sink.onDamage('it was cut short');
            inFrame = true;
            escaped = false;
            frame.length = size = 0;
          } else if (inFrame && byte === ESCAPE && !escaped) {
            escaped = true;
          } else if (inFrame) {
            frame.appendByte(escaped ? byte ^ ESCAPE_MASK : byte);
            escaped = false;
            if (frame.length === HEADER_SIZE) size = HEADER_SIZE + frame.peek().readUInt16LE(2) + CRC_SIZE;
            if (frame.length === size) {
              inFrame = false;
              finish();
            }
          }
        }
      },
      frame: (message, address) => encodeFrame(message, ownAddress, address),
    };
  };
}
