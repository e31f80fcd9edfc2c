import { spawn, type ChildProcess } from 'node:child_process';
import { Duplex, type Readable } from 'node:stream';
import { FramedStream, type StreamOptions } from './framed-stream.js';
import { serialFraming } from './serial-framing.js';
import type { Transport, TransportListener } from './transport.js';

/** A program that holds a raw pseudo-terminal, relays it over its standard streams and ends when we do. */
interface Holder {
  command: string;
  args: string[];
  /** The descriptor on which it prints the terminal's path. */
  reportsOn: number;
}

// Node.js cannot unlock a pseudo-terminal without native code.
const holders: Holder[] = [
  { command: 'socat', args: ['-d', '-d', 'PTY,rawer', 'STDIO'], reportsOn: 2 },
  { command: 'script', args: ['-qfc', 'stty raw -echo; tty >&3; read line <&3', '/dev/null'], reportsOn: 3 },
];

function start(holder: Holder): Promise<{ child: ChildProcess; path: string } | undefined> {
  const child = spawn(holder.command, holder.args, {
    stdio: ['pipe', 'pipe', 'pipe', 'pipe'],
    env: { ...process.env, SHELL: '/bin/sh' },
    // Ctrl-C is for the agent, which then closes the terminal.
    detached: true,
  });
  return new Promise((resolve) => {
    let report = '';
    child.on('error', () => resolve(undefined)).on('exit', () => resolve(undefined));
    (child.stdio?.[holder.reportsOn] as Readable | undefined)?.on('data', (chunk: Buffer) => {
      report = (report + chunk.toString()).slice(-4096);
      const path = /(\/dev\/\S+)\n/.exec(report)?.[1];
      if (path) resolve({ child, path });
    });
  });
}

/** A serial line with no hardware, for simulators: they open `path`. It needs `socat`, or Linux's `script`. */
export class PseudoterminalTransport implements Transport {
  /** Once open, the device for the client, as in `/dev/pts/3`. */
  path = '';
  private child: ChildProcess | undefined;
  private framed: FramedStream | undefined;

  constructor(private readonly options: StreamOptions = {}) {}

  get name(): string {
    return `pseudoterminal ${this.path}`.trim();
  }

  async open(listener: TransportListener): Promise<void> {
    for (const holder of holders) {
      const started = await start(holder);
      if (!started) continue;
      const { child, path } = started;
      this.child = child;
      this.path = path;
      const stream = Duplex.from({ readable: child.stdout, writable: child.stdin });
      const options = { ...this.options, framing: this.options.framing ?? serialFraming() };
      this.framed = new FramedStream(this.name, stream, options, listener);
      child.on('exit', () => {
        if (this.child) listener.onLog('error', `${this.name} is gone: ${holder.command} ended`);
      });
      return;
    }
    throw new Error('a pseudo-terminal needs the program socat, or script from util-linux; install either');
  }

  async close(): Promise<void> {
    const { child } = this;
    if (!child) return;
    this.child = undefined;
    const running = child.exitCode === null && child.signalCode === null;
    const ended = running && new Promise((resolve) => child.once('exit', resolve));
    await this.framed?.close();
    for (const stream of child.stdio) stream?.destroy();
    child.kill('SIGKILL');
    await ended;
  }
}
