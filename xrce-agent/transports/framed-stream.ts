import type { Duplex } from 'node:stream';
import { MAX_FRAME_SIZE, type Framer, type Framing } from './framing.js';
import { openedStreams } from './opened-streams.js';
import type { Link, TransportListener } from './transport.js';

/** Settings of every transport that runs over a byte stream. */
export interface StreamOptions {
  /** That of DDS-XRCE for the medium by default. */
  framing?: Framing;
  /** Bytes that may wait for a slow peer before messages are dropped; 256 KiB by default, less on a serial line. */
  maxQueuedBytes?: number;
}

/** Joins one byte stream to a listener, with a link for each address that speaks on it. */
export class FramedStream {
  /** Resolves when the stream has ended, with the error if one ended it. */
  readonly closed: Promise<Error | undefined>;
  private readonly links = new Map<number, Link>();
  private readonly framer: Framer;
  private readonly maxQueuedBytes: number;
  private readonly counts = { damaged: 0, dropped: 0 };

  constructor(
    private readonly name: string,
    private readonly stream: Duplex,
    options: StreamOptions & { framing: Framing },
    private readonly listener: TransportListener,
  ) {
    this.maxQueuedBytes = options.maxQueuedBytes ?? 256 * 1024;
    this.framer = options.framing({
      onFrame: (message, address) => listener.onMessage(message, this.link(address)),
      onDamage: (reason, fatal) => {
        this.count('damaged', `dropped a frame because ${reason}`);
        if (fatal) stream.destroy();
      },
    });
    stream.on('data', (chunk: Buffer) => this.framer.push(chunk));
    openedStreams.publish(stream);
    stream.on('end', () => stream.destroy());
    this.closed = new Promise<Error | undefined>((resolve) => {
      stream.on('error', resolve).on('close', () => resolve(undefined));
    }).then((error) => {
      stream.destroy();
      for (const link of this.links.values()) listener.onLinkClosed(link);
      return error;
    });
  }

  link(address: number): Link {
    let link = this.links.get(address);
    if (!link) {
      const id = address === 0 ? this.name : `${this.name} address ${address}`;
      const { stream, maxQueuedBytes } = this;
      link = {
        id,
        get congested() {
          return stream.writableLength > maxQueuedBytes / 4;
        },
        send: (message) => this.send(message, address),
      };
      this.links.set(address, link);
    }
    return link;
  }

  /** Hands over what this turn has written, then ends the stream. */
  async close(): Promise<void> {
    this.stream.uncork();
    this.stream.destroy();
    await this.closed;
  }

  private send(message: Uint8Array, address: number): void {
    const { stream } = this;
    if (!stream.writable) return;
    if (message.length > MAX_FRAME_SIZE) {
      this.count('dropped', `dropped a message of ${message.length} bytes; a frame holds ${MAX_FRAME_SIZE}`);
    } else if (stream.writableLength > this.maxQueuedBytes) {
      this.count(
        'dropped',
        `dropped a message because ${stream.writableLength} bytes wait for the peer (maxQueuedBytes)`,
      );
    } else {
      // The answers to one chunk share one system call.
      if (stream.writableCorked === 0) {
        stream.cork();
        process.nextTick(() => stream.uncork());
      }
      stream.write(this.framer.frame(message, address));
    }
  }

  /** Warns of the 1st, 10th, 100th and so on, so that a bad line cannot flood the log. */
  private count(what: 'damaged' | 'dropped', text: string): void {
    const count = ++this.counts[what];
    if (Number.isInteger(Math.log10(count)))
      this.listener.onLog('warning', `${this.name}: ${text} (${count} so far)`);
  }
}
