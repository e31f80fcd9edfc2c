/** All that the engine needs from the world. Node.js supplies one; tests supply a simulated one. */

export interface Timer {
  cancel(): void;
}

export interface Clock {
  /** Monotonic milliseconds, for leases, deadlines and retries. */
  now(): number;
  /** Milliseconds since 1970, with a fraction, for timestamps alone. It may jump. */
  wallClock(): number;
  /** Any delay is allowed; `Infinity` never fires. */
  setTimer(delay: number, callback: () => void): Timer;
  /** Runs the callback when this turn of the event loop ends. */
  defer(callback: () => void): void;
  /** Runs the callback sooner: once the present one and the promises that it settles have run. */
  soon?(callback: () => void): void;
}

export type AddressFamily = 'ipv4' | 'ipv6';

export interface InterfaceAddress {
  name: string;
  family: AddressFamily;
  address: string;
  prefixLength: number;
  loopback: boolean;
  mtu: number;
}

export type DatagramHandler = (bytes: Buffer, address: string, port: number) => void;

export interface SocketOptions {
  family: AddressFamily;
  /** Every interface if absent. */
  address?: string;
  /** 0 takes any free port. */
  port: number;
  /** Whether other sockets may bind the port too, as multicast needs. */
  shared: boolean;
  bufferSize: number;
  busyPolling: boolean;
  onDatagram: DatagramHandler;
}

export interface DatagramSocket {
  readonly port: number;
  /** What the system granted. */
  readonly receiveBufferSize: number;
  /** Returns false if the socket still holds the parts, which then must never be changed. */
  send(parts: Uint8Array[], address: string, port: number, onError?: (error: Error) => void): boolean;
  /** Throws if the interface has no multicast. */
  join(group: string, via: InterfaceAddress): void;
  setMulticastInterface(via: InterfaceAddress): void;
  close(): Promise<void>;
}

export interface Environment extends Clock {
  /** Where sequence numbers and counts start from: 0, except to test their boundaries. */
  readonly origin?: { sequenceNumber: number; count: number };
  randomBytes(length: number): Uint8Array;
  interfaces(): InterfaceAddress[];
  /** Rejects with an error whose `code` is `EADDRINUSE` if the port is taken. */
  bind(options: SocketOptions): Promise<DatagramSocket>;
  lookup(host: string): Promise<string[]>;
}
