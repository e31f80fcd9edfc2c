import common from '@foxglove/rosmsg-msgs-common';
import { MessageReader, MessageWriter } from '@foxglove/rosmsg2-serialization';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { arbitraryValue } from '../../xtypes/testing/arbitrary.js';
import { Interfaces } from './library.js';

type Definition = (typeof common.ros2jazzy)['std_msgs/String'];

const definitions: Record<string, Definition> = common.ros2jazzy;
const interfaces = new Interfaces([], {});

/** Foxglove wants the root first, then all that it uses. */
function closure(name: string, found = new Set<Definition>()): Definition[] {
  found.add(definitions[name]);
  for (const field of definitions[name].definitions) if (field.isComplex) closure(field.type, found);
  return [...found];
}

/** Foxglove leaves out the placeholder of an empty message. */
function comparable(value: unknown): unknown {
  if (ArrayBuffer.isView(value) || Array.isArray(value)) return Array.from(value as unknown[], comparable);
  if (typeof value !== 'object') return value;
  return Object.fromEntries(
    Object.entries(value!)
      .filter(([key]) => !key.startsWith('structure_needs'))
      .map(([key, each]) => [key, comparable(each)]),
  );
}

/** Foxglove's writer sizes a string by its UTF-16 length, and so cuts off any text beyond ASCII. */
function ascii(value: unknown): unknown {
  if (typeof value === 'string') return value.replace(/[^ -~]/g, '?');
  if (typeof value !== 'object' || ArrayBuffer.isView(value)) return value;
  return Array.isArray(value)
    ? value.map(ascii)
    : Object.fromEntries(Object.entries(value!).map(([key, each]) => [key, ascii(each)]));
}

/** Foxglove has no reader for the two that hold nothing but constants. */
const constantsOnly = ['rcl_interfaces/ParameterType', 'statistics_msgs/StatisticDataType'];

test.each(Object.keys(definitions).filter((name) => !constantsOnly.includes(name)))(
  '%s agrees with @foxglove/rosmsg2-serialization both ways',
  (name) => {
    const ours = interfaces.message(name);
    const reader = new MessageReader(closure(name));
    const writer = new MessageWriter(closure(name));
    fc.assert(
      fc.property(arbitraryValue(ours.type), (value) => {
        expect(comparable(reader.readMessage(ours.encode(value)))).toEqual(comparable(value));
        const plain = ascii(value);
        expect(comparable(ours.decode(writer.writeMessage(plain)))).toEqual(comparable(plain));
      }),
      { seed: 8, numRuns: 8, endOnFailure: true },
    );
  },
);
