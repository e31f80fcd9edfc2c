/** The payloads that open a session, ping an agent and set a clock. */
import { isIPv4 } from 'node:net';
import { CdrWriter, type CdrReader } from '../../../xtypes/index.js';
import { OBJECT_KIND_AGENT, Status, Submessage } from './constants.js';
import { malformed, XrceError } from './errors.js';
import { isSession, type Outgoing, type SessionAddress } from './message.js';

const COOKIE = Buffer.from('XRCE');
/** Version 1.0, and the unknown vendor. */
const VERSION_AND_VENDOR = Uint8Array.of(1, 0, 0, 0);
/** That of eProsima's default client, for one that announces none. */
export const DEFAULT_MTU = 508;
const MIN_MTU = 24;

export interface ClientRepresentation extends SessionAddress {
  properties: Map<string, string>;
  /** The largest whole message that the client takes. */
  mtu: number;
}

export function encodeCreateClient(client: ClientRepresentation): Outgoing {
  const key = Buffer.alloc(4);
  key.writeUInt32BE(client.clientKey);
  const cdr = new CdrWriter().bytes(COOKIE).bytes(VERSION_AND_VENDOR).bytes(key).u8(client.sessionId);
  cdr.bool(client.properties.size > 0);
  if (client.properties.size > 0) cdr.u32(client.properties.size);
  for (const [name, value] of client.properties) cdr.string(name).string(value);
  return { id: Submessage.CREATE_CLIENT, body: cdr.u16(client.mtu).finish() };
}

/** The session that a CREATE_CLIENT asks for, which even a refusal must be addressed to. */
export function requestedSession(cdr: CdrReader): SessionAddress {
  cdr.skip(COOKIE.length + VERSION_AND_VENDOR.length);
  return { clientKey: Buffer.from(cdr.bytes(4)).readUInt32BE(), sessionId: cdr.u8() };
}

export function decodeCreateClient(cdr: CdrReader): ClientRepresentation {
  if (!COOKIE.equals(cdr.bytes(4))) throw malformed('it does not start with "XRCE"');
  const [major, minor] = cdr.bytes(4);
  if (major !== 1) throw new XrceError(Status.ERR_INCOMPATIBLE, `it speaks XRCE ${major}.${minor}, not 1.0`);
  const clientKey = Buffer.from(cdr.bytes(4)).readUInt32BE();
  if (clientKey === 0) throw malformed('its key is 0');
  const sessionId = cdr.u8();
  if (!isSession(sessionId)) throw malformed('its session id means "no session"');
  const properties = new Map<string, string>();
  for (let count = cdr.bool() ? cdr.u32() : 0; count > 0; count--) properties.set(cdr.string(), cdr.string());
  const mtu = cdr.remaining >= 2 ? cdr.u16() : DEFAULT_MTU;
  if (mtu < MIN_MTU) throw malformed(`its MTU is ${mtu}, and the least that works is ${MIN_MTU}`);
  return { clientKey, sessionId, properties, mtu };
}

/** Without properties, which eProsima's client cannot skip. */
function writeAgent(cdr: CdrWriter): CdrWriter {
  return cdr.bytes(COOKIE).bytes(VERSION_AND_VENDOR).bool(false);
}

export function encodeStatusAgent(status: number): Outgoing {
  return { id: Submessage.STATUS_AGENT, body: writeAgent(new CdrWriter().u8(status).u8(0)).finish() };
}

export function encodeStatus(request: number, status: number): Outgoing {
  return { id: Submessage.STATUS, request, body: Uint8Array.of(status, 0) };
}

export const InfoMask = { CONFIGURATION: 1, ACTIVITY: 2 } as const;

export function encodeGetInfo(request: number, mask: number): Outgoing {
  return { id: Submessage.GET_INFO, request, body: new CdrWriter().u32(mask).finish() };
}

export interface AgentLocator {
  address: string;
  port: number;
}

function ipv6Bytes(address: string): Uint8Array {
  // The URL parser rewrites every form of address as plain groups.
  const halves = new URL(`udp://[${address.split('%')[0]}]`).hostname.slice(1, -1).split('::');
  const [head, tail = []] = halves.map((half) => (half === '' ? [] : half.split(':')));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return Buffer.from(groups.map((group) => group.padStart(4, '0')).join(''), 'hex');
}

/** The detail byte tells a client whether its session still exists, and so that the agent restarted. */
export function encodeInfo(request: number, hasSession: boolean, locators: AgentLocator[] = []): Outgoing {
  const cdr = new CdrWriter().u8(Status.OK).u8(Number(hasSession));
  writeAgent(cdr.bool(true).u8(OBJECT_KIND_AGENT));
  cdr.bool(true).u8(OBJECT_KIND_AGENT).i16(1).u32(locators.length);
  for (const { address, port } of locators) {
    if (isIPv4(address))
      cdr
        .u8(1)
        .bytes(Uint8Array.from(address.split('.'), Number))
        .u16(port);
    else cdr.u8(2).bytes(ipv6Bytes(address)).u32(port);
  }
  return { id: Submessage.INFO, request, body: cdr.finish() };
}

/** Writes milliseconds since 1970. */
function writeTime(cdr: CdrWriter, time: number): CdrWriter {
  const seconds = Math.floor(time / 1000);
  return cdr.i32(seconds | 0).u32(Math.floor((time - seconds * 1000) * 1e6));
}

export function readTime(cdr: CdrReader): number {
  return cdr.u32() * 1000 + cdr.u32() / 1e6;
}

export function encodeTimestamp(now: number): Outgoing {
  return { id: Submessage.TIMESTAMP, body: writeTime(new CdrWriter(), now).finish() };
}

/** The time of sending, that of receiving, and the client's own. The first two are one: nothing waits. */
export function encodeTimestampReply(timestamp: CdrReader, now: number): Outgoing {
  const cdr = writeTime(writeTime(new CdrWriter(), now), now);
  return { id: Submessage.TIMESTAMP_REPLY, body: cdr.i32(timestamp.i32()).u32(timestamp.u32()).finish() };
}
