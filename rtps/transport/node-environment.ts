/** The one place where the engine touches real sockets and clocks. */
import { readFileSync } from 'node:fs';
import { availableParallelism, networkInterfaces } from 'node:os';
import { DgramAsPromised } from 'dgram-as-promised';
import type { DatagramSocket, Environment, InterfaceAddress, SocketOptions, Timer } from '../environment.js';
import { pollWhileDense } from './busy-poll.js';
import { noteReceived } from './receive-memory.js';

/** The longest delay that `setTimeout` takes. */
const LONGEST_TIMEOUT = 2 ** 31 - 1;
/** What may queue behind a full send buffer before datagrams are dropped, as a network would. */
const MAX_QUEUED_BYTES = 16 << 20;

function setTimer(delay: number, callback: () => void): Timer {
  let handle: NodeJS.Timeout | undefined;
  const arm = (left: number): void => {
    handle =
      left > LONGEST_TIMEOUT
        ? setTimeout(arm, LONGEST_TIMEOUT, left - LONGEST_TIMEOUT)
        : setTimeout(callback, left);
  };
  if (delay !== Infinity) arm(Math.max(0, Math.ceil(delay)));
  return { cancel: () => clearTimeout(handle) };
}

/** Only Linux tells; elsewhere Ethernet's is assumed. */
function mtuOf(name: string): number {
  try {
    return Number(readFileSync(`/sys/class/net/${name}/mtu`, 'utf8')) || 1500;
  } catch {
    return 1500;
  }
}

const mtus = new Map<string, number>();

function interfaces(): InterfaceAddress[] {
  const found = Object.entries(networkInterfaces());
  for (const name of mtus.keys()) if (!found.some(([other]) => other === name)) mtus.delete(name);
  return found.flatMap(([name, addresses = []]) => {
    const mtu = mtus.get(name) ?? mtuOf(name);
    mtus.set(name, mtu);
    return addresses.map(({ family, address, cidr, internal }) => ({
      name,
      family: family === 'IPv4' ? 'ipv4' : 'ipv6',
      address,
      prefixLength: Number(cidr?.split('/')[1] ?? (family === 'IPv4' ? 32 : 128)),
      loopback: internal,
      mtu,
    }));
  });
}

/** macOS refuses a size over its limit, where Linux grants less. */
function askForBuffer(set: (size: number) => void, size: number): void {
  for (let asked = size; asked >= 65536; asked >>>= 1) {
    try {
      return set(asked);
    } catch {
      continue;
    }
  }
}

async function bind({
  family,
  address,
  port,
  shared,
  bufferSize,
  busyPolling,
  onDatagram,
}: SocketOptions): Promise<DatagramSocket> {
  const version = family === 'ipv4' ? 4 : 6;
  const handle = DgramAsPromised.createSocket({
    type: `udp${version}`,
    reuseAddr: shared,
    ipv6Only: version === 6,
    // Addresses are numeric, and the default lookup would put each send off to the next tick.
    lookup: (host, _options, done) => done(null, host, version),
  });
  const { socket } = handle;
  try {
    await handle.bind({ port, address, exclusive: true });
  } catch (error) {
    await handle.close();
    throw error;
  }
  askForBuffer((size) => socket.setRecvBufferSize(size), bufferSize);
  askForBuffer((size) => socket.setSendBufferSize(size), bufferSize);
  // Windows reports an earlier datagram's ICMP reply as an error of the socket.
  socket.on('error', () => undefined);
  const polls = busyPolling && availableParallelism() > 1;
  socket.on('message', (bytes, from) => {
    const now = performance.now();
    noteReceived(bytes.length, now);
    if (polls) pollWhileDense(now);
    onDatagram(bytes, from.address, from.port);
  });
  let queued = false;
  const selector = (via: InterfaceAddress): string => (version === 4 ? via.address : `::%${via.name}`);

  return {
    port: socket.address().port,
    // Linux reports double, the other half being for its own bookkeeping.
    receiveBufferSize: socket.getRecvBufferSize() / (process.platform === 'linux' ? 2 : 1),
    send(parts, to, toPort, onError) {
      if (queued && socket.getSendQueueSize() > MAX_QUEUED_BYTES) return true;
      if (onError) socket.send(parts, toPort, to, (error) => error && onError(error));
      else socket.send(parts, toPort, to);
      queued = socket.getSendQueueCount() > 0;
      return !queued;
    },
    join: (group, via) => socket.addMembership(group, selector(via)),
    setMulticastInterface: (via) => socket.setMulticastInterface(selector(via)),
    async close() {
      for (let tries = 0; tries < 50 && socket.getSendQueueCount() > 0; tries++) {
        await new Promise((resolve) => setTimeout(resolve, 2));
      }
      await handle.close();
    },
  };
}

const resolved = Promise.resolve();
let epoch = performance.timeOrigin;
let checkedAt = 0;

/** `Date.now` has whole milliseconds, so the monotonic clock supplies the fraction and follows its steps. */
function wallClock(): number {
  const now = performance.now();
  if (now - checkedAt > 50) {
    checkedAt = now;
    const drift = Date.now() + 0.5 - (epoch + performance.now());
    if (Math.abs(drift) > 2) epoch += drift;
  }
  return epoch + now;
}

export const nodeEnvironment: Environment = {
  now: () => performance.now(),
  wallClock,
  setTimer,
  defer: (callback) => void setImmediate(callback),
  // A tick that is asked for from a microtask comes after all of them.
  soon: (callback) => void resolved.then(() => process.nextTick(callback)),
  randomBytes: (length) => crypto.getRandomValues(new Uint8Array(length)),
  interfaces,
  bind,

  async lookup(host) {
    const { lookup } = await import('node:dns/promises');
    return (await lookup(host, { all: true })).map(({ address }) => address);
  },
};
