import { stat } from 'node:fs/promises';
import type { Duplex } from 'node:stream';

const PRESENCE_CHECK_PERIOD = 500;

export type DeviceOpener = (path: string, baudRate: number) => Promise<Duplex>;

/** Loads the optional `serialport` package. */
export async function loadDeviceOpener(): Promise<DeviceOpener> {
  const { SerialPort } = await import('serialport').catch((cause: unknown) => {
    throw new Error('serial devices need the optional package serialport: run "npm install serialport"', {
      cause,
    });
  });

  /** A SerialPort keeps its device when it is destroyed, unlike other streams. */
  class Device extends SerialPort {
    override _destroy(error: Error | null, done: (error: Error | null) => void): void {
      if (this.isOpen) this.close(() => done(error));
      else done(error);
    }
  }

  return async (path, baudRate) => {
    const device = new Device({ path, baudRate, autoOpen: false });
    await new Promise<void>((resolve, reject) => device.open((error) => (error ? reject(error) : resolve())));
    if (process.platform !== 'win32') await destroyWhenGone(device, path);
    return device;
  };
}

/** serialport takes the empty read of a device that has hung up for "try again", and would spin on it. */
async function destroyWhenGone(device: Duplex, path: string): Promise<void> {
  const identify = (): Promise<string> =>
    stat(path).then(
      ({ ino, rdev }) => `${ino} ${rdev}`,
      () => 'gone',
    );
  const opened = await identify();
  const timer = setInterval(() => {
    void identify().then((now) => (now === opened && now !== 'gone') || device.destroy());
  }, PRESENCE_CHECK_PERIOD);
  device.once('close', () => clearInterval(timer));
}
