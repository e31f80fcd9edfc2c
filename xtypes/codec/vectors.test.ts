import { describe, expect, test } from 'vitest';
import { codecOf, DecodeError } from '../index.js';
import { hex, readInPlace, unhex, vectorLines, vectorType, writeInPlace } from '../testing/helpers.js';

const samples = vectorLines('samples.jsonl');

describe('payloads recorded from Cyclone DDS 11', () => {
  test.each([...new Set(samples.map((line) => line.type))])('%s', (name) => {
    for (const line of samples.filter(({ type }) => type === name)) {
      const type = vectorType(line.idl, name);
      const { encoding, endian } = line;
      const value = type.fromJson(line.value);
      expect(type.decode(unhex(line.hex))).toStrictEqual(value);
      expect(type.toJson(readInPlace(type, unhex(line.hex)))).toStrictEqual(line.value);
      const ours = type.encode(value, { encoding, endian });
      // Where XCDR2 leaves a choice the encoder makes Cyclone's, so those lines hold too.
      if (line.canonical || encoding === 'xcdr2') expect(hex(ours)).toBe(line.hex);
      else expect(type.decode(ours)).toStrictEqual(value);
      if (endian === 'le') expect(hex(writeInPlace(type, value, encoding))).toBe(hex(ours));
      expect(type.hasKey).toBe(line.keyHash !== undefined);
      if (!type.hasKey) continue;
      const variants = codecOf(type).keyHashes(value).map(hex);
      expect([hex(type.keyHash(value)), variants[0]]).toEqual([line.keyHash, line.keyHash]);
      expect(variants).toContain(line.keyHashXcdr1 ?? line.keyHash);
    }
  });

  test('each is refused when cut short, unless it is then an earlier version of an appendable type', () => {
    const longest = new Map(
      samples
        .toSorted((a, b) => a.hex.length - b.hex.length)
        .map((line) => [line.type + line.encoding, line]),
    );
    const accepted = [];
    for (const line of longest.values()) {
      const type = vectorType(line.idl, line.type);
      if (line.encoding === 'xcdr1' && type.type.extensibility === 'appendable') continue;
      const whole = unhex(line.hex);
      for (let length = 0; length < whole.length; length += length < 120 ? 1 : 17) {
        try {
          type.decode(whole.subarray(0, length));
          accepted.push(`${line.type} ${line.encoding} at ${length}`);
        } catch (error) {
          if (!(error instanceof DecodeError)) throw error;
        }
      }
    }
    expect(accepted).toEqual([]);
  });
});

test.each(vectorLines('evolution.jsonl'))('$readerType reads $writerType: $case', (line) => {
  const [reader, writer] = [vectorType(line.idl, line.readerType), vectorType(line.idl, line.writerType)];
  expect(reader.isAssignableFrom(writer)).toBe(line.assignable);
  if (line.assignable) expect(reader.toJson(reader.decode(unhex(line.hex)))).toStrictEqual(line.value);
});
