import { setTimeout as sleep } from 'node:timers/promises';
import { FramedStream, type StreamOptions } from './framed-stream.js';
import { loadDeviceOpener, type DeviceOpener } from './serial-device.js';
import { serialFraming } from './serial-framing.js';
import type { Transport, TransportListener } from './transport.js';

/** Settings of a {@link SerialTransport}. */
export interface SerialOptions extends StreamOptions {
  /** As in `/dev/ttyACM0` or `COM3`. */
  device: string;
  /** 115200 by default. */
  baudRate?: number;
  /** How often a missing device is looked for, in milliseconds; 500 by default. */
  retryPeriod?: number;
}

/** A serial device. It may be absent at the start, and may be unplugged and plugged in again. */
export class SerialTransport implements Transport {
  readonly name: string;
  private readonly baudRate: number;
  private stop = new AbortController();
  private framed: FramedStream | undefined;
  private running: Promise<void> | undefined;
  private lastFailure: string | undefined;

  constructor(private readonly options: SerialOptions) {
    this.name = `serial ${options.device}`;
    this.baudRate = options.baudRate ?? 115_200;
    if (!Number.isInteger(this.baudRate) || this.baudRate <= 0) {
      throw new RangeError(`baudRate is ${this.baudRate}; it must be a positive whole number`);
    }
  }

  async open(listener: TransportListener): Promise<void> {
    const openDevice = await loadDeviceOpener();
    this.stop = new AbortController();
    await this.attach(openDevice, listener);
    this.running = this.keepAttached(openDevice, listener);
  }

  async close(): Promise<void> {
    this.stop.abort();
    await this.framed?.close();
    await this.running;
  }

  private async keepAttached(openDevice: DeviceOpener, listener: TransportListener): Promise<void> {
    const { signal } = this.stop;
    while (!signal.aborted) {
      if (this.framed) {
        await this.framed.closed;
        this.framed = undefined;
        if (!signal.aborted)
          listener.onLog('warning', `${this.name} was unplugged; waiting for it to return`);
      }
      await sleep(this.options.retryPeriod ?? 500, undefined, { signal }).catch(() => undefined);
      if (!signal.aborted) await this.attach(openDevice, listener);
    }
    await this.framed?.close();
  }

  private async attach(openDevice: DeviceOpener, listener: TransportListener): Promise<void> {
    try {
      const device = await openDevice(this.options.device, this.baudRate);
      // About a second of the line, so that an answer to a ping never waits long behind samples.
      const maxQueuedBytes = Math.max(12 * 1024, this.baudRate / 10);
      const options = { maxQueuedBytes, ...this.options, framing: this.options.framing ?? serialFraming() };
      this.framed = new FramedStream(this.name, device, options, listener);
      this.lastFailure = undefined;
      listener.onLog('info', `${this.name} is open at ${this.baudRate} baud`);
    } catch (error) {
      const failure = (error as Error).message.replace(/^Error:? /, '');
      if (failure === this.lastFailure) return;
      this.lastFailure = failure;
      const advice = /permission/i.test(failure) ? ' (on Linux, join the group dialout)' : '';
      listener.onLog('warning', `waiting for ${this.name}: ${failure}${advice}`);
    }
  }
}
