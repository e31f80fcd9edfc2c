/** Who may reach the gateway: the checks of Host, Origin and token. */
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';

export interface AccessRules {
  /** The address that is listened on. */
  address: string;
  /** Names in the Host header, beside the addresses and names of this machine. */
  hosts: readonly string[];
  /** Origins beside the gateway's own, or `*`. */
  origins: readonly string[];
  token: string | undefined;
}

export interface Refusal {
  status: number;
  reason: string;
}

export type Request = Pick<IncomingMessage, 'headers' | 'url'>;

export function isLoopback(address: string): boolean {
  return address === '::1' || (isIP(address) !== 0 && /^(::ffff:)?127\./.test(address));
}

/** As a browser sends it. `null` is the origin of files and sandboxed frames. */
export function canonicalOrigin(text: string): string {
  if (text === '*' || text === 'null') return text;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.host) return `${url.protocol}//${url.host}`;
  throw new RangeError(`${JSON.stringify(text)} is not an origin, such as http://localhost:5173`);
}

const quoted = (text: string): string => JSON.stringify(text.slice(0, 200));

/** A foreign name may have been pointed at this machine to get around the same-origin policy. */
export function checkHost({ headers: { host = '' } }: Request, rules: AccessRules): Refusal | undefined {
  const [, bracketed, plain] = /^(?:\[([^\]]+)\]|([^:]+))(?::\d+)?$/.exec(host.toLowerCase()) ?? [];
  const name = bracketed ?? plain ?? '';
  const own = hostname().toLowerCase();
  const local = name === 'localhost' || isLoopback(name);
  const onNetwork =
    !isLoopback(rules.address) && (isIP(name) !== 0 || name === own || name === `${own}.local`);
  if (local || onNetwork || rules.hosts.includes(name)) return undefined;
  return { status: 403, reason: `the host ${quoted(host)} is not this gateway's; --allow-host adds a name` };
}

/** Browsers let any page open a WebSocket to anywhere, and always say whose it is. Other programs say nothing. */
export function checkOrigin({ headers }: Request, { origins }: AccessRules): Refusal | undefined {
  const origin = headers.origin?.toLowerCase();
  if (origin === undefined || origins.includes('*') || origins.includes(origin)) return undefined;
  if (['http', 'https'].some((scheme) => origin === `${scheme}://${headers.host?.toLowerCase()}`))
    return undefined;
  return { status: 403, reason: `the origin ${quoted(origin)} is not allowed; --allow-origin allows one` };
}

export function checkToken({ headers, url = '' }: Request, { token }: AccessRules): Refusal | undefined {
  if (token === undefined) return undefined;
  const query = new URLSearchParams(/\?(.*)/s.exec(url)?.[1]);
  const given = query.get('token') ?? /^Bearer (.+)$/i.exec(headers.authorization ?? '')?.[1];
  const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
  if (given !== undefined && timingSafeEqual(digest(given), digest(token))) return undefined;
  const fault = given === undefined ? 'missing' : 'wrong';
  return { status: 401, reason: `the token is ${fault}; use the link that the gateway printed` };
}
