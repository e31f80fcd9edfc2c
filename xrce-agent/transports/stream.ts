import type { Duplex } from 'node:stream';
import { FramedStream, type StreamOptions } from './framed-stream.js';
import { serialFraming } from './serial-framing.js';
import type { Link, Transport, TransportListener } from './transport.js';

/** Carries serial frames over any Node.js byte stream, which it destroys when it closes. */
export class StreamTransport implements Transport {
  private framed: FramedStream | undefined;

  constructor(
    readonly name: string,
    private readonly stream: Duplex,
    private readonly options: StreamOptions = {},
  ) {}

  async open(listener: TransportListener): Promise<void> {
    const options = { ...this.options, framing: this.options.framing ?? serialFraming() };
    this.framed = new FramedStream(this.name, this.stream, options, listener);
  }

  /** The link to an address on the line, for the side that speaks first. @internal */
  link(address = 0): Link {
    if (!this.framed) throw new Error(`${this.name} is not open`);
    return this.framed.link(address);
  }

  async close(): Promise<void> {
    await this.framed?.close();
  }
}
