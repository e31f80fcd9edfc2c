import type { WebSocket } from 'ws';
import { answer } from './json-rpc.js';
import { dispatcher } from './methods.js';
import { Outbox, type Line, type Mailbox } from './outbox.js';
import { Page, type Services } from './page.js';

const PINGS_PER_TIMEOUT = 4;
/** RFC 6455 §7.4.1. */
const GOING_AWAY = 1001;
const CLOSE_GRACE = 1000;

/** One page's WebSocket. It is read only as fast as the page takes the answers. */
export class Session implements Line {
  /** Settles when the connection has ended, its calls are done and its entities are gone. */
  readonly finished: Promise<unknown>;
  private readonly page: Page;
  private readonly inbox: string[] = [];
  private unanswered = 0;
  private silentPings = 0;
  private pinging = false;
  private ponging = false;
  private unansweredPing: Buffer | undefined;
  private onIdle: (() => void) | undefined;

  constructor(
    private readonly socket: WebSocket,
    private readonly services: Services,
  ) {
    const { limits, warn } = services;
    this.page = new Page(services, new Outbox(this, limits.maxPendingBytes, warn));
    const heartbeat = setInterval(() => this.ping(), limits.pageTimeout / PINGS_PER_TIMEOUT);
    socket.on('pong', () => (this.silentPings = 0));
    socket.on('ping', (data) => this.pong(data));
    socket.on('message', (data) => {
      this.silentPings = 0;
      this.inbox.push((data as Buffer).toString());
      this.serve();
    });
    socket.on('error', (error: NodeJS.ErrnoException) => {
      const tooLarge = error.code === 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH';
      const why = tooLarge
        ? `a message exceeds ${limits.maxMessageBytes} bytes (maxMessageBytes)`
        : error.message;
      warn(`a page was disconnected: ${why}`);
      void this.page.close();
    });
    this.finished = new Promise((resolve) => socket.once('close', resolve)).then(() => {
      clearInterval(heartbeat);
      const idle = new Promise<void>((resolve) => (this.onIdle = resolve));
      // What the page sent before it left is still carried out.
      this.serve();
      return Promise.all([idle, this.page.close()]);
    });
  }

  get congested(): boolean {
    return this.isOpen && this.socket.bufferedAmount >= this.services.limits.maxBufferedBytes;
  }

  send(text: string): void {
    if (this.isOpen) this.socket.send(text, this.onSent);
  }

  /** Resolves once the page's entities are gone, without waiting for its calls. */
  async close(): Promise<void> {
    const { socket } = this;
    this.inbox.length = 0;
    const removed = this.page.close();
    if (socket.readyState !== socket.CLOSED) {
      const timer = setTimeout(() => socket.terminate(), CLOSE_GRACE);
      socket.close(GOING_AWAY, 'The gateway is stopping');
      await new Promise((resolve) => socket.once('close', resolve));
      clearTimeout(timer);
    }
    await removed;
  }

  private get isOpen(): boolean {
    return this.socket.readyState === this.socket.OPEN;
  }

  /** Calls come before notifications, so that a flood of samples can always be unsubscribed from. */
  private readonly onSent = (): void => {
    this.serve();
    this.page.outbox.flush();
  };

  private serve(): void {
    const { inbox, socket } = this;
    const { limits } = this.services;
    while (inbox.length > 0 && this.unanswered < limits.maxUnanswered && !this.congested) {
      const made: Mailbox[] = [];
      const reply = (text: string | undefined): void => {
        this.unanswered--;
        if (text !== undefined) this.send(text);
        for (const mailbox of made) this.page.outbox.open(mailbox);
      };
      this.unanswered++;
      const result = answer(inbox.shift()!, dispatcher(this.page, made), limits);
      if (result instanceof Promise) void result.then(reply).then(() => this.serve());
      else reply(result);
    }
    if (inbox.length > 0) socket.pause();
    else if (socket.isPaused) socket.resume();
    if (inbox.length + this.unanswered === 0) this.onIdle?.();
  }

  private ping(): void {
    // While the gateway itself is behind, it does not read the page's pongs.
    if (this.socket.isPaused && !this.congested) return;
    if (++this.silentPings > PINGS_PER_TIMEOUT) {
      this.services.warn('a page was disconnected: it gave no sign of life (pageTimeout)');
      return this.socket.terminate();
    }
    if (this.pinging || !this.isOpen) return;
    this.pinging = true;
    this.socket.ping(undefined, false, () => (this.pinging = false));
  }

  /** RFC 6455 §5.5.3 allows answering only the latest ping, so pongs need not pile up. */
  private pong(data: Buffer): void {
    this.unansweredPing = this.ponging ? data : undefined;
    if (this.ponging || !this.isOpen) return;
    this.ponging = true;
    this.socket.pong(data, false, () => {
      this.ponging = false;
      if (this.unansweredPing) this.pong(this.unansweredPing);
    });
  }
}
