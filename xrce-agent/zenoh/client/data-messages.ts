import type { BatchedData, StreamData, WriteData } from '../wire/messages.js';
import { natSize } from '../wire/primitives.js';

export type DataMessage = StreamData | BatchedData | WriteData;

/** The header, the count, and the longest sequence number in use. */
const BATCH_OVERHEAD = 1 + 2 + 4;

/** As many samples to a message as fit in `room` bytes; one that is alone goes as StreamData. */
export function dataMessages(
  id: number,
  reliable: boolean,
  payloads: Uint8Array[],
  room: number,
): DataMessage[] {
  const messages: DataMessage[] = [];
  for (let start = 0; start < payloads.length;) {
    let end = start;
    let size = BATCH_OVERHEAD + natSize(id);
    while (end < payloads.length && (size += natSize(payloads[end].length) + payloads[end].length) <= room)
      end++;
    if (end - start > 1) {
      const samples = payloads.slice(start, end).map((payload) => ({ payload }));
      messages.push({ kind: 'batch', reliable, sync: false, sn: 0, id, samples });
      start = end;
    } else {
      messages.push({ kind: 'stream', reliable, sync: false, sn: 0, id, payload: payloads[start++] });
    }
  }
  return messages;
}
