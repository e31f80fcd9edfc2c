/** What a 1920 x 1080 RGB camera at 30 Hz does to the latency of a 1 kHz IMU that one node also subscribes to. */
import { Node, type Message } from '../../ros2/index.js';
import { projectPath, thisHost } from '../harness/index.js';
import { figure, median, printTable } from './table.js';

const SECONDS = 8;
/** The first second is for the compiler. */
const WARM_UP = 1000;
const pixels = Buffer.alloc(1920 * 1080 * 3, 'pixels.');

interface Received {
  /** In microseconds. */
  imu: number[];
  images: { arrival: number; age: number }[];
}

function age({ stamp }: Message<'std_msgs/msg/Header'>): number {
  const [seconds, nanoseconds] = process.hrtime([stamp.sec, stamp.nanosec]);
  return seconds * 1e6 + nanoseconds / 1e3;
}

/** Each entry of `publishers` is a process, with the sensors that it publishes. */
async function measure(publishers: string[][]): Promise<Received> {
  const host = thisHost();
  const node = await Node.create('consumer', { env: {} });
  const received: Received = { imu: [], images: [] };
  node.createSubscription(
    'sensor_msgs/msg/Imu',
    'imu',
    ({ header }) => received.imu.push(age(header)),
    'sensor-data',
  );
  node.createSubscription('sensor_msgs/msg/Image', 'image', ({ header, data }) => {
    const image = { arrival: performance.now(), age: age(header) };
    if (pixels.equals(data)) received.images.push(image);
  });
  try {
    const program = [
      process.execPath,
      projectPath('dist/interop/bench/programs/ros2-sensors.js'),
      String(SECONDS),
    ];
    await Promise.all(publishers.map((sensors) => host.run([...program, ...sensors])));
    return received;
  } finally {
    await node.close();
    await host.close();
  }
}

export async function run(): Promise<void> {
  const rows = [
    [
      'Publishers',
      'IMU received',
      'Median µs',
      '99% µs',
      'Median / alone',
      'Whole images',
      'Image Hz',
      'Image ms',
    ],
  ];
  const cases = {
    'IMU alone': [['imu']],
    'IMU and camera, one process': [['imu', 'camera']],
    'IMU and camera, two processes': [['imu'], ['camera']],
  };
  let alone: number | undefined;
  for (const [name, publishers] of Object.entries(cases)) {
    const { imu, images } = await measure(publishers);
    const latencies = imu.slice(WARM_UP).sort((a, b) => a - b);
    alone ??= median(latencies);
    const camera =
      images.length < 2
        ? [String(images.length), '', '']
        : [
            `${images.length} of ${30 * SECONDS}`,
            figure((1000 * (images.length - 1)) / (images[images.length - 1].arrival - images[0].arrival)),
            figure(median(images.map((image) => image.age)) / 1000),
          ];
    const tail = latencies[Math.floor(latencies.length * 0.99)];
    rows.push([
      name,
      `${imu.length} of ${1000 * SECONDS}`,
      figure(median(latencies)),
      figure(tail),
      figure(median(latencies) / alone),
      ...camera,
    ]);
  }
  printTable(rows);
}
