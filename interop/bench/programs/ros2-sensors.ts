/** A node that publishes an IMU at 1 kHz, a 1080p camera at 30 Hz, or both, for some seconds. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Node, type Publisher } from '../../../ros2/index.js';

const [seconds, ...sensors] = process.argv.slice(2);
const node = await Node.create('sensors', { env: {} });

/** The monotonic clock, which the processes of one host share. */
function header(): { stamp: { sec: number; nanosec: number } } {
  const [sec, nanosec] = process.hrtime();
  return { stamp: { sec, nanosec } };
}

async function publishAt<T>(
  hertz: number,
  publisher: Publisher<T>,
  publish: (number: number) => Promise<void>,
): Promise<void> {
  await publisher.waitForSubscriptions();
  const start = performance.now();
  for (let number = 0; number < hertz * Number(seconds); number++) {
    const early = start + (number * 1000) / hertz - performance.now();
    if (early > 0) await sleep(early);
    await publish(number);
  }
  await publisher.waitForAcknowledgments();
}

function imu(): Promise<void> {
  const publisher = node.createPublisher('sensor_msgs/msg/Imu', 'imu', 'sensor-data');
  return publishAt(1000, publisher, () =>
    publisher.publish({ header: header(), linear_acceleration: { z: 9.81 } }),
  );
}

function camera(): Promise<void> {
  const publisher = node.createPublisher('sensor_msgs/msg/Image', 'image');
  const data = Buffer.alloc(1920 * 1080 * 3, 'pixels.');
  return publishAt(30, publisher, () =>
    publisher.publish({
      header: header(),
      width: 1920,
      height: 1080,
      encoding: 'rgb8',
      step: 1920 * 3,
      data,
    }),
  );
}

await Promise.all(sensors.map((sensor) => (sensor === 'imu' ? imu() : camera())));
await node.close();
