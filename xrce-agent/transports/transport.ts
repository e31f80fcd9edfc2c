/** How much a line of the log matters, the gravest first. */
export type LogLevel = 'error' | 'warning' | 'info' | 'debug' | 'trace';

/** The way to one peer. */
export interface Link {
  /** Names the peer in logs and tells it from every other, as in `udp 10.0.0.7:4100`. */
  readonly id: string;
  /** Whether so much waits to be sent that what can wait should. */
  readonly congested?: boolean;
  /** Sends one message, or drops it if the way is blocked. It never throws, and may keep the bytes. */
  send(message: Uint8Array): void;
}

/** What a transport reports to. */
export interface TransportListener {
  /** One whole message. The bytes are never overwritten, so they may be kept. */
  onMessage(message: Uint8Array, link: Link): void;
  /** The connection ended or the device went away. Datagram transports never call this. */
  onLinkClosed(link: Link): void;
  onLog(level: LogLevel, text: string): void;
}

/** Carries whole messages to and from peers. Implement it to add a medium. */
export interface Transport {
  /** For logs, as in `udp4 0.0.0.0:8888`. */
  readonly name: string;
  /** Rejects, holding nothing, if it cannot start. */
  open(listener: TransportListener): Promise<void>;
  close(): Promise<void>;
}

export type IpFamily = 'ipv4' | 'ipv6';

/** A transport that listens on an IP port. */
export interface IpTransport extends Transport {
  readonly protocol: 'udp' | 'tcp';
  readonly family: IpFamily;
  /** The bound address, or undefined for every interface. */
  readonly host: string | undefined;
  /** Once open, the port that was bound. */
  readonly port: number;
}

/** Where a server listens. */
export interface ListenOptions {
  /** 0 takes any free port. */
  port: number;
  /** An address of this machine; every interface by default. */
  host?: string;
  /** By default that of `host`, or else IPv4. */
  family?: IpFamily;
}
