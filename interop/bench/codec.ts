/** The codec against @foxglove/omgidl-serialization, and a large image against one copy of it. */
import { deepStrictEqual } from 'node:assert';
import { parseIDL } from '@foxglove/omgidl-parser';
import { MessageReader, MessageWriter } from '@foxglove/omgidl-serialization';
import { parseIdl } from '../../idl-compiler/index.js';
import { figure, median, printTable } from './table.js';

const IDL = `
  @final struct Shape { string color; long x; long y; long shapesize; };
  @final struct Time { long sec; unsigned long nanosec; };
  @final struct Header { Time stamp; string frame_id; };
  @final struct Vector3 { double x; double y; double z; };
  @final struct Quaternion { double x; double y; double z; double w; };
  @final struct Imu {
    Header header;
    Quaternion orientation; double orientation_covariance[9];
    Vector3 angular_velocity; double angular_velocity_covariance[9];
    Vector3 linear_acceleration; double linear_acceleration_covariance[9];
  };
  @final struct Image { Header header; unsigned long height; unsigned long width; sequence<octet> data; };`;

const ROUNDS = 9;
const ROUND_MS = 60;

const header = { stamp: { sec: 1_700_000_000, nanosec: 500 }, frame_id: 'base_link' };
const covariance = (): Float64Array => Float64Array.from({ length: 9 }, (_, index) => index / 7);
const samples = {
  Shape: { color: 'BLUE', x: 120, y: 45, shapesize: 30 },
  Imu: {
    header,
    orientation: { x: 0.1, y: 0.2, z: 0.3, w: 0.9 },
    orientation_covariance: covariance(),
    angular_velocity: { x: 0.01, y: 0.02, z: 0.03 },
    angular_velocity_covariance: covariance(),
    linear_acceleration: { x: 0.1, y: 0.2, z: 9.81 },
    linear_acceleration_covariance: covariance(),
  },
};

/** Results go here so that the optimizer cannot drop the work. */
const kept: unknown[] = [];

function nanosecondsEach(work: () => unknown, batch: number): number {
  const start = performance.now();
  let count = 0;
  do {
    for (let index = 0; index < batch; index++) kept[0] = work();
    count += batch;
  } while (performance.now() - start < ROUND_MS);
  return (1e6 * (performance.now() - start)) / count;
}

/** The median times of two pieces of work that take turns. */
function compare(ours: () => unknown, theirs: () => unknown, batch: number): [number, number] {
  const rounds = Array.from({ length: ROUNDS }, () => [
    nanosecondsEach(ours, batch),
    nanosecondsEach(theirs, batch),
  ]);
  return [median(rounds.map(([time]) => time)), median(rounds.map(([, time]) => time))];
}

export async function run(): Promise<void> {
  const types = parseIdl(IDL);
  const definitions = parseIDL(IDL);
  const small = [['Codec', 'Starling, ns', 'Foxglove, ns', 'Times as fast', 'Required']];
  for (const [name, value] of Object.entries(samples)) {
    const type = types.get(name);
    const writer = new MessageWriter(name, definitions);
    const reader = new MessageReader(name, definitions);
    const bytes = type.encode(value);
    deepStrictEqual(type.decode(writer.writeMessage(value)), value);
    deepStrictEqual(reader.readMessage(bytes), value);
    const results = [
      [
        'encode',
        10,
        compare(
          () => type.encode(value),
          () => writer.writeMessage(value),
          500,
        ),
      ],
      [
        'decode',
        4,
        compare(
          () => type.decode(bytes),
          () => reader.readMessage(bytes),
          500,
        ),
      ],
    ] as const;
    for (const [work, required, [ours, theirs]] of results) {
      small.push([`${name}, ${work}`, ...[ours, theirs, theirs / ours, required].map(figure)]);
    }
  }
  printTable(small);

  const Image = types.get('Image');
  const image = { header, height: 1024, width: 1024, data: new Uint8Array(2 ** 20).fill(7) };
  const payload = Image.encode(image);
  const large = [['1 MB image', 'Starling, µs', 'One copy, µs', 'Copies', 'At most']];
  for (const [name, work] of Object.entries({
    encode: () => Image.encode(image),
    decode: () => Image.decode(payload),
  })) {
    const [ours, copy] = compare(work, () => image.data.slice(), 5);
    large.push([name, ...[ours / 1e3, copy / 1e3, ours / copy, 2].map(figure)]);
  }
  console.log();
  printTable(large);
}
