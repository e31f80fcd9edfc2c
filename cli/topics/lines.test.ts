import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readLines } from './lines.js';

async function linesOf(chunks, maxBytes) {
  const lines = [];
  for await (const batch of readLines(chunks, maxBytes)) lines.push(...batch);
  return lines;
}

describe('readLines', () => {
  const text = '\ufeff{"a":"é😀"}\r\n\n  \n[2]';
  const expected = [
    { number: 1, text: '{"a":"é😀"}' },
    { number: 4, text: '[2]' },
  ];

  it.each(['utf8', 'utf16le'])(
    'reads %s with a BOM, CRLF and no final newline, however it is cut',
    async (encoding) => {
      const bytes = Buffer.from(text, encoding);
      await fc.assert(
        fc.asyncProperty(fc.integer({ min: 2, max: bytes.length }), async (cut) => {
          expect(await linesOf([bytes.subarray(0, cut), bytes.subarray(cut)])).toEqual(expected);
        }),
        { seed: 1 },
      );
    },
  );

  it('reports a line that is too long or not UTF-8, and goes on', async () => {
    expect(await linesOf([Buffer.from('123456\n\xe9\nok\n', 'latin1')], 5)).toEqual([
      { number: 1, problem: 'it is longer than 5 bytes' },
      { number: 2, problem: 'it is not UTF-8' },
      { number: 3, text: 'ok' },
    ]);
  });
});
