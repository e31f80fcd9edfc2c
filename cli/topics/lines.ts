/** Splits a stream into lines of text, reading no further ahead than the consumer. */

export type Line = { number: number; text: string } | { number: number; text?: undefined; problem: string };

const NEWLINE = 0x0a;
const MAX_LINE_BYTES = 256 * 2 ** 20;

/** Windows shells write UTF-16 with a byte order mark. */
async function* asUtf8(input: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let decoder: TextDecoder | null | undefined;
  for await (const chunk of input) {
    decoder ??=
      decoder === undefined && chunk[0] === 0xff && chunk[1] === 0xfe ? new TextDecoder('utf-16le') : null;
    yield decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk;
  }
}

/** Yields the lines of each chunk together, without the blank ones. */
export async function* readLines(
  input: AsyncIterable<Buffer>,
  maxBytes = MAX_LINE_BYTES,
): AsyncGenerator<Line[]> {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  let parts: Buffer[] = [];
  let length = 0;
  let number = 0;
  const append = (part: Buffer): void => {
    length += part.length;
    if (length <= maxBytes) parts.push(part);
  };
  const finish = (): Line[] => {
    const bytes = length > maxBytes ? undefined : Buffer.concat(parts);
    parts = [];
    length = 0;
    number++;
    if (!bytes) return [{ number, problem: `it is longer than ${maxBytes} bytes` }];
    try {
      const text = decoder.decode(bytes).trim();
      return text === '' ? [] : [{ number, text }];
    } catch {
      return [{ number, problem: 'it is not UTF-8' }];
    }
  };
  for await (const chunk of asUtf8(input)) {
    const lines: Line[] = [];
    let start = 0;
    for (let end = chunk.indexOf(NEWLINE); end >= 0; end = chunk.indexOf(NEWLINE, start)) {
      append(chunk.subarray(start, end));
      lines.push(...finish());
      start = end + 1;
    }
    append(chunk.subarray(start));
    yield lines;
  }
  yield finish();
}
