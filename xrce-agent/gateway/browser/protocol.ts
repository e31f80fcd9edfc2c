/** What the gateway and a page say to each other. docs/gateway.md is the manual. */

export type Json = null | boolean | number | string | Json[] | { [name: string]: Json };

/** The first five are those of JSON-RPC 2.0 §5.1; the others are in its range for servers. */
export const ErrorCode = {
  parseError: -32700,
  invalidRequest: -32600,
  methodNotFound: -32601,
  invalidParams: -32602,
  internalError: -32603,
  failed: -32000,
  readOnly: -32001,
  timeout: -32002,
  limit: -32003,
  /** Raised by the client alone. */
  disconnected: -32099,
} as const;

/** A call was refused or failed. */
export class GatewayError extends Error {
  override name = 'GatewayError';

  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

/** The policies that a page may set. Durations are milliseconds. */
export interface Qos {
  reliability?: 'reliable' | 'best-effort';
  durability?: 'volatile' | 'transient-local' | 'transient' | 'persistent';
  history?: number | 'keep-all';
  ownership?: 'shared' | 'exclusive';
  ownershipStrength?: number;
  partition?: string | string[];
  deadline?: number;
  lifespan?: number;
  timeBasedFilter?: number;
  latencyBudget?: number;
  liveliness?: { kind?: 'automatic' | 'manual-by-participant' | 'manual-by-topic'; leaseDuration?: number };
  destinationOrder?: 'by-reception' | 'by-source';
  dataRepresentation?: ('xcdr1' | 'xcdr2')[];
  autodispose?: boolean;
}

/** The gateway itself. */
export interface GatewayInfo {
  domainId: number;
  /** The GUID of its participant. */
  participant: string;
  readOnly: boolean;
}

/** A resource that has writers or readers. */
export interface ResourceInfo {
  resource: string;
  topic: string;
  partition: string;
  typeName: string;
  keyed: boolean;
  writers: number;
  readers: number;
}

/** What DDS tells about a value. */
export interface SampleInfo {
  /** Unless it is `alive`, the value holds only the key. */
  state: 'alive' | 'disposed' | 'no-writers';
  /** The writer's GUID. */
  writer: string;
  /** Milliseconds since 1970, by the writer's clock. */
  timestamp: number;
  /** The writer's strength, under exclusive ownership. */
  strength?: number;
  /** The milliseconds left of the writer's lifespan, if it has one. */
  expiresIn?: number;
}

/** A value in the JSON form of its type. */
export interface Sample<T = Json> {
  resource: string;
  value: T;
  /** Absent under `/property`. */
  info?: SampleInfo;
}

/** How a page's writer or reader is doing. */
export interface EndpointStatus {
  guid: string;
  matched: number;
  /** Why others on its topic do not match it, a sentence each. */
  problems: string[];
  deadlinesMissed: number;
}

/** A participant of the domain. */
export interface NetworkParticipant {
  guid: string;
  vendor: string;
  version?: string;
  name?: string;
  addresses: string[];
  /** Whether it is the gateway's own. */
  self: boolean;
}

/** A writer or a reader of the domain. */
export interface NetworkEndpoint {
  guid: string;
  participant: string;
  side: 'writer' | 'reader';
  topic: string;
  typeName: string;
  reliability: string;
  durability: string;
  ownership: string;
  strength: number;
  partition: string[];
}

/** A writer and a reader that match, or with `problems` a near miss. */
export interface NetworkPair {
  writer: string;
  reader: string;
  problems: string[];
}

/** The domain as the gateway sees it. */
export interface Network {
  participants: NetworkParticipant[];
  endpoints: NetworkEndpoint[];
  pairs: NetworkPair[];
  /** Whether there was more than the gateway lists. */
  truncated: boolean;
}

/** Settings of `get`. */
export interface GetOptions {
  /** The name of a type that the gateway was given. By default types come from discovery. */
  type?: string;
  timeout?: number;
  maxSamples?: number;
}

/** Settings of `put`. */
export interface PutOptions {
  type?: string;
  qos?: Qos;
  /** Dispose the instance with the value's key. */
  dispose?: boolean;
  /** Wait for this many readers first. */
  waitFor?: number;
  timeout?: number;
}

/** Settings of `subscribe`. */
export interface SubscribeOptions {
  type?: string;
  /** Policies to ask for, in place of those copied from each writer. */
  qos?: Qos;
  /** Also tell of disposals and lost writers. */
  invalid?: boolean;
}

/** Settings of a page's own writer or reader. */
export interface EndpointOptions {
  type?: string;
  qos?: Qos;
  /** Also match types of the same name that are final or have further members at the end. */
  anyVariant?: boolean;
}

/** Settings of a page's own reader. */
export interface ReaderOptions extends EndpointOptions {
  /** A content filter in DDS SQL. */
  filter?: string;
}

/** What the gateway sends unasked. Each also has the `subscription` or `endpoint` that it belongs to. */
export interface Notifications {
  sample: Sample;
  status: EndpointStatus;
  network: Network;
  /** Instances that were given up, because the page was too far behind. */
  dropped: { count: number };
}
