/** Hosts, sockets and clocks in one process, in virtual time. The same seed gives the same run. */
import type { DatagramSocket, Environment, InterfaceAddress, SocketOptions, Timer } from '../environment.js';
import { familyOf, inSubnet, isLoopback, isMulticast } from '../messages/ip-address.js';
import { EventQueue } from './event-queue.js';

/** What happens to datagrams between hosts. Probabilities are 0 to 1; times are milliseconds. */
export interface Faults {
  loss?: number;
  duplication?: number;
  delay?: number;
  /** A random extra delay, which reorders. */
  jitter?: number;
}

export interface HostOptions {
  /** As `10.0.0.7/24`. One on the first subnet by default; an empty list leaves loopback alone. */
  addresses?: string[];
  mtu?: number;
  /** The most that a socket gets, as `net.core.rmem_max`. */
  maxReceiveBuffer?: number;
  origin?: Environment['origin'];
}

export interface SimDatagram {
  from: SimHost;
  source: string;
  sourcePort: number;
  address: string;
  port: number;
  bytes: Buffer;
}

interface SimSocket extends SocketOptions {
  groups: Set<string>;
  queued: number;
  granted: number;
}

const failure = (code: string): Error => Object.assign(new Error(code), { code });
const turn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

export class SimHost implements Environment {
  readonly sockets = new Set<SimSocket>();
  readonly origin: Environment['origin'];
  /** Added to the wall clock alone. */
  clockOffset = 0;
  /** Names of interfaces on which every multicast send fails. */
  readonly withoutMulticast = new Set<string>();
  /** Timers and deferred calls that have yet to run. */
  pendingEvents = 0;
  private addresses: InterfaceAddress[] = [];
  private frozenUntil = 0;
  private dead = false;
  private lastPort = 40_000;

  constructor(
    private readonly network: SimNetwork,
    private readonly options: HostOptions,
  ) {
    this.origin = options.origin;
    this.setAddresses(options.addresses ?? []);
  }

  /** Its first address that is not loopback. */
  get address(): string {
    return (this.addresses.find(({ loopback }) => !loopback) ?? this.addresses[0]).address;
  }

  setAddresses(cidrs: string[]): void {
    this.addresses = ['127.0.0.1/8', '::1/128', ...cidrs].map((cidr, i) => {
      const [address, prefixLength] = cidr.split('/');
      const [name, mtu] = i < 2 ? ['lo', 65536] : [`eth${i - 2}`, this.options.mtu ?? 1500];
      return {
        name,
        family: familyOf(address),
        address,
        prefixLength: Number(prefixLength),
        loopback: i < 2,
        mtu,
      };
    });
  }

  /** Nothing runs on it for that long, as with a blocked event loop or SIGSTOP. Its sockets fill. */
  freeze(duration: number): void {
    this.frozenUntil = this.now() + duration;
  }

  /** Nothing ever runs on it again. */
  kill(): void {
    this.dead = true;
    this.sockets.clear();
  }

  now(): number {
    return this.network.now;
  }

  wallClock(): number {
    return 1_700_000_000_000 + this.network.now + this.clockOffset;
  }

  setTimer(delay: number, callback: () => void): Timer {
    if (delay === Infinity) return { cancel: () => undefined };
    let live = true;
    const end = (): boolean => {
      if (live) this.pendingEvents--;
      return live && !(live = false);
    };
    const fire = (): void => {
      if (!live || this.dead) return;
      if (this.now() < this.frozenUntil) this.network.events.add(this.frozenUntil, fire, () => live);
      else if (end()) callback();
    };
    this.pendingEvents++;
    this.network.events.add(this.now() + Math.max(0, delay), fire, () => live);
    return { cancel: () => void end() };
  }

  defer(callback: () => void): void {
    this.setTimer(0, callback);
  }

  randomBytes(length: number): Uint8Array {
    return Uint8Array.from({ length }, () => this.network.random() * 256);
  }

  interfaces(): InterfaceAddress[] {
    return this.addresses;
  }

  async lookup(host: string): Promise<string[]> {
    const addresses = host === 'localhost' ? ['127.0.0.1'] : this.network.names.get(host);
    if (!addresses) throw failure('ENOTFOUND');
    return addresses;
  }

  async bind(options: SocketOptions): Promise<DatagramSocket> {
    const port = options.port || ++this.lastPort;
    for (const other of this.sockets) {
      if (other.port === port && other.family === options.family && !(other.shared && options.shared)) {
        throw failure('EADDRINUSE');
      }
    }
    const granted = Math.min(options.bufferSize, this.options.maxReceiveBuffer ?? Infinity);
    const socket: SimSocket = { ...options, port, groups: new Set(), queued: 0, granted };
    this.sockets.add(socket);
    let multicastVia: InterfaceAddress | undefined;
    return {
      port,
      receiveBufferSize: granted,
      send: (parts, address, toPort, onError) => {
        const via = isMulticast(address) ? multicastVia : this.routeTo(address);
        const bytes = Buffer.concat(parts);
        if (bytes.length > 65_507) throw failure('EMSGSIZE');
        if (!via || (isMulticast(address) && this.withoutMulticast.has(via.name)))
          onError?.(failure('ENETUNREACH'));
        else if (this.sockets.has(socket)) {
          this.network.carry({
            from: this,
            source: via.address,
            sourcePort: port,
            address,
            port: toPort,
            bytes,
          });
        }
        return true;
      },
      join: (group, via) => void socket.groups.add(`${group} ${via.name}`),
      setMulticastInterface: (via) => void (multicastVia = via),
      close: async () => void this.sockets.delete(socket),
    };
  }

  facing(address: string): InterfaceAddress | undefined {
    return this.addresses.find((own) => inSubnet(address, own.address, own.prefixLength));
  }

  private routeTo(address: string): InterfaceAddress | undefined {
    return (
      this.facing(address) ?? this.addresses.find((own) => !own.loopback && own.family === familyOf(address))
    );
  }

  /** Hands a datagram to the sockets that it is for. */
  receive({ source, sourcePort, address, port, bytes }: Omit<SimDatagram, 'from'>, delay = 0): void {
    const group = isMulticast(address) ? `${address} ${this.facing(source)?.name}` : undefined;
    for (const socket of this.sockets) {
      if (socket.port !== port || socket.family !== familyOf(address)) continue;
      if (group ? !socket.groups.has(group) : (socket.address ?? address) !== address) continue;
      const arrive = (): void => {
        if (socket.queued + bytes.length > 2 * socket.granted) return void this.network.overflows++;
        socket.queued += bytes.length;
        // Node.js runs the timers that are overdue before it reads its sockets.
        const wait = this.now() < this.frozenUntil ? this.frozenUntil - this.now() + 0.01 : 0;
        this.setTimer(wait, () => {
          socket.queued -= bytes.length;
          if (this.sockets.has(socket)) socket.onDatagram(Buffer.from(bytes), source, sourcePort);
        });
      };
      this.network.events.add(this.now() + delay, arrive);
    }
  }
}

export class SimNetwork {
  now = 0;
  faults: Faults = {};
  /** Whether multicast crosses between hosts. */
  multicast = true;
  /** Sees each datagram as it is sent; false drops it. */
  filter: ((datagram: SimDatagram) => boolean | void) | undefined;
  /** Datagrams that found a socket's buffer full. */
  overflows = 0;
  readonly names = new Map<string, string[]>();
  readonly events = new EventQueue();
  private hosts: SimHost[] = [];
  private readonly cuts = new Map<SimHost, Set<SimHost>>();
  private state: number;
  private lastHost = 0;

  constructor({ seed = 1 }: { seed?: number } = {}) {
    this.state = seed;
  }

  /** From 0 up to 1: a Weyl sequence through an integer hash. */
  random(): number {
    let value = (this.state = (this.state + 0x9e3779b9) | 0);
    value = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
    value = Math.imul(value ^ (value >>> 13), 0xc2b2ae35);
    return ((value ^ (value >>> 16)) >>> 0) / 2 ** 32;
  }

  addHost(options: HostOptions = {}): SimHost {
    const number = ++this.lastHost;
    const host = new SimHost(this, { addresses: [`10.0.${number >> 8}.${number & 255}/16`], ...options });
    this.hosts.push(host);
    return host;
  }

  removeHost(host: SimHost): void {
    host.kill();
    this.hosts = this.hosts.filter((other) => other !== host);
  }

  /** Cuts the link between two hosts, or only the direction from `a` to `b`. */
  partition(a: Environment, b: Environment, { oneWay = false } = {}): void {
    this.cuts.set(a as SimHost, (this.cuts.get(a as SimHost) ?? new Set()).add(b as SimHost));
    if (!oneWay) this.partition(b, a, { oneWay: true });
  }

  heal(): void {
    this.cuts.clear();
  }

  carry(datagram: SimDatagram): void {
    if (this.filter?.(datagram) === false) return;
    const { from, source, address } = datagram;
    const owns = (host: SimHost): boolean => host.interfaces().some((own) => own.address === address);
    if (isLoopback(address) || owns(from)) return from.receive(datagram, 0.01);
    if (isMulticast(address)) from.receive(datagram, 0.01);
    const { loss = 0, duplication = 0, delay = 0.1, jitter = 0 } = this.faults;
    for (const host of this.hosts) {
      const reached = isMulticast(address) ? this.multicast && host.facing(source) : owns(host);
      if (host === from || !reached || this.cuts.get(from)?.has(host)) continue;
      for (let copies = this.random() < duplication ? 2 : 1; copies > 0; copies--) {
        if (this.random() >= loss) host.receive(datagram, delay + this.random() * jitter);
      }
    }
  }

  private step(end: number): boolean {
    const event = this.events.takeUpTo(end);
    this.now = Math.max(this.now, event?.at ?? end);
    event?.run();
    return event !== undefined;
  }

  /** Runs events up to `end`, letting promises settle after each. Returns whether `done` came true. */
  private async run(end: number, done: () => boolean): Promise<boolean> {
    await turn();
    while (!done()) {
      if (!this.step(end)) return false;
      await turn();
    }
    return true;
  }

  /** Like `runFor`, for code without promises, and much faster. */
  advance(duration: number): void {
    const end = this.now + duration;
    while (this.step(end));
  }

  async runFor(duration: number): Promise<void> {
    await this.run(this.now + duration, () => false);
  }

  /** Throws if the condition has not come true within `limit` of virtual time. */
  async runUntil(condition: () => boolean, limit = 120_000): Promise<void> {
    if (!(await this.run(this.now + limit, condition)))
      throw new Error(`not reached in ${limit} ms: ${condition}`);
  }

  /** Runs until the promise settles, and returns its result. */
  async settle<T>(promise: Promise<T>, limit?: number): Promise<T> {
    let settled = false;
    const mark = (): boolean => (settled = true);
    promise.then(mark, mark);
    await this.runUntil(() => settled, limit);
    return promise;
  }
}
