import type { Link } from '../../transports/index.js';
import { hex, nameOf, Submessage } from '../wire/constants.js';
import { asBuffer, headerSize, sequenceOf } from '../wire/message.js';
import type { Log } from './log.js';

export function traceMessage(log: Log, direction: 'to' | 'from', link: Link, message: Uint8Array): void {
  const first = message[headerSize(message[0])];
  const summary = `${nameOf(Submessage, first) ?? hex(first)}, stream ${hex(message[1])} #${sequenceOf(message)}`;
  log.write(
    'trace',
    `${direction} ${link.id}: ${summary}, ${message.length} bytes: ${asBuffer(message).toString('hex', 0, 256)}`,
  );
}
