/** The messages of the Zenoh draft of December 2017, §2. */

/** A natural number; `bigint` only past 2^53, so that equal values are equal keys. */
export type Nat = number | bigint;

/** A property of a declaration: a number, and bytes whose meaning it gives. */
export interface Property {
  id: Nat;
  value: Uint8Array;
}

export const subscriptionModes = ['push', 'pull', 'periodic-push', 'periodic-pull'] as const;

/** How a subscriber gets its samples. */
export type SubscriptionMode = (typeof subscriptionModes)[number];

/** In milliseconds: the intervals [origin + n × period, origin + n × period + duration). */
export interface Schedule {
  origin: number;
  period: number;
  duration: number;
}

export type Declaration =
  | { kind: 'resource'; id: Nat; uri: string; properties: Property[] }
  | { kind: 'publisher'; id: Nat; properties: Property[] }
  | {
      kind: 'subscriber';
      id: Nat;
      mode: SubscriptionMode | number;
      schedule?: Schedule;
      properties: Property[];
    }
  | { kind: 'selection'; global: boolean; id: Nat; uri: string; properties: Property[] }
  | { kind: 'binding'; global: boolean; id: Nat; newId: Nat }
  | { kind: 'commit'; commitId: number }
  | { kind: 'result'; commitId: number; status: number; id?: Nat }
  | { kind: 'forget-resource' | 'forget-publisher' | 'forget-subscriber' | 'forget-selection'; id: Nat };

/** Each kind's id is its index plus 1. */
export const declarationKinds = [
  'resource',
  'publisher',
  'subscriber',
  'selection',
  'binding',
  'commit',
  'result',
  'forget-resource',
  'forget-publisher',
  'forget-subscriber',
  'forget-selection',
] as const;

interface Numbered {
  sync: boolean;
  sn: number;
}

export interface StreamData extends Numbered {
  kind: 'stream';
  reliable: boolean;
  id: Nat;
  prid?: Nat;
  payload: Uint8Array;
}

export interface BatchedData extends Numbered {
  kind: 'batch';
  reliable: boolean;
  id: Nat;
  /** All have a `prid`, or none has. */
  samples: { prid?: Nat; payload: Uint8Array }[];
}

export interface WriteData extends Numbered {
  kind: 'write';
  reliable: boolean;
  uri: string;
  payload: Uint8Array;
}

export interface Declare extends Numbered {
  kind: 'declare';
  committed: boolean;
  declarations: Declaration[];
}

export interface Pull extends Numbered {
  kind: 'pull';
  id: Nat;
  pullId: Nat;
  maxSamples?: Nat;
}

/** What travels on a channel. */
export type Sequenced = StreamData | BatchedData | WriteData | Declare | Pull;

export interface Open {
  kind: 'open';
  version: number;
  pid: Uint8Array;
  /** In tenths of a second; 0 never expires. */
  lease: Nat;
  locators: string[];
  properties: Property[];
}

export interface Accept {
  kind: 'accept';
  openPid: Uint8Array;
  acceptPid: Uint8Array;
  lease: Nat;
  properties: Property[];
}

export interface Synch extends Numbered {
  kind: 'synch';
  reliable: boolean;
  count: number;
}

export interface AckNack {
  kind: 'acknack';
  sn: number;
  /** If present, `sn` is asked for again, and bit i asks for `sn` + 1 + i. */
  mask?: Nat;
}

export interface Frag {
  kind: 'frag';
  snBase: number;
  count?: number;
}

export type Message =
  | Sequenced
  | Open
  | Accept
  | Synch
  | AckNack
  | Frag
  | { kind: 'scout'; mask: Nat; properties: Property[] }
  | { kind: 'hello'; mask: Nat; locators: string[]; properties: Property[] }
  | { kind: 'close'; pid: Uint8Array; reason: number }
  | { kind: 'ping' | 'pong'; hash: Nat }
  | { kind: 'keepalive'; pid: Uint8Array }
  | { kind: 'conduit'; id: Nat };

export const messageIds = {
  scout: 1,
  hello: 2,
  open: 3,
  accept: 4,
  close: 5,
  declare: 6,
  stream: 7,
  batch: 8,
  write: 9,
  pull: 11,
  ping: 12,
  pong: 13,
  synch: 14,
  acknack: 15,
  keepalive: 16,
  frag: 18,
  conduit: 19,
} as const;

/** S, M, P and L. */
export const FLAG5 = 0x20;
/** C, R, H and N. */
export const FLAG6 = 0x40;
/** Z, A, U and G. */
export const FLAG7 = 0x80;

/** The draft names none; this is zhe's. */
export const VERSION = 1;
export const DEFAULT_PORT = 7447;
export const SCOUTING_GROUP = '239.255.0.1';
export const ScoutMask = { broker: 1, durability: 2 } as const;

/** Each reason's code is its index. */
const closeReasons = [
  'success',
  'invalid authentication data',
  'unsupported protocol version',
  'out of resources',
  'unsupported sequence number length',
  'unsupported parameter',
  'incompatible pre-committed declaration',
];
export const CloseReason = {
  success: 0,
  authentication: 1,
  version: 2,
  resources: 3,
  sequenceSize: 4,
  parameter: 5,
  declaration: 6,
  error: 255,
} as const;
export const describeClose = (reason: number): string => closeReasons[reason] ?? `error ${reason}`;

/** The draft leaves a Result's status open; these are zhe's. */
const statuses = [
  'success',
  'no space',
  'conflict',
  'transaction too large',
  'try again',
  'invalid',
  'unsupported',
];
export const Status = { noSpace: 1, conflict: 2, tooLarge: 3, invalid: 5, unsupported: 6 } as const;
export const describeStatus = (status: number): string => statuses[status] ?? `error ${status}`;

export function isReliable(message: Sequenced): boolean {
  return message.kind === 'declare' || message.kind === 'pull' || message.reliable;
}

export function isSequenced(message: Message): message is Sequenced {
  const { kind } = message;
  return kind === 'stream' || kind === 'batch' || kind === 'write' || kind === 'declare' || kind === 'pull';
}

/** The low 32 bits, which is all that is read of a mask. */
export function lowBits(mask: Nat): number {
  return typeof mask === 'number' ? mask >>> 0 : Number(BigInt.asUintN(32, mask));
}
