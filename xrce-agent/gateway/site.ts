/** The files that a gateway serves. They are read once, so no request ever names a path on disk. */
import { readdir, readFile } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { extname } from 'node:path';
import { checkHost, checkOrigin, checkToken, type AccessRules, type Refusal } from './access.js';

export interface SiteFile {
  type: string;
  body: string | Buffer;
}

/** By the path in the URL. */
export type Site = Map<string, SiteFile>;

const TYPES: Record<string, string | undefined> = {
  '.html': 'text/html; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.txt': 'text/plain; charset=utf-8',
};

const HEADERS = {
  'Cache-Control': 'no-cache',
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
  Vary: 'Origin',
};

const CLIENT = 'xrce-agent/gateway/browser';
const GREETING = `This is a Starling DDS gateway: JSON-RPC 2.0 over a WebSocket to this address.

  import { connect } from 'starling-dds/browser'; // or from /starling.js here
  const gateway = await connect(thisAddress);
  await gateway.subscribe('xrce://**', (sample) => console.log(sample));
`;

/** A folder of the package, under its own path, so that the relative imports of its modules hold. */
export async function packageFiles(folder: string): Promise<Site> {
  const directory = new URL(`../../${folder}/`, import.meta.url);
  const site: Site = new Map();
  for (const name of await readdir(directory)) {
    const type = TYPES[extname(name)];
    if (type) site.set(`/${folder}/${name}`, { type, body: await readFile(new URL(name, directory)) });
  }
  return site;
}

/** The browser client and a greeting, then the given files. */
export async function gatewaySite(extra: Site = new Map()): Promise<Site> {
  return new Map([
    ['/', { type: TYPES['.txt']!, body: GREETING }],
    ['/starling.js', { type: TYPES['.js']!, body: `export * from './${CLIENT}/public.js';\n` }],
    ...(await packageFiles(CLIENT)),
    ...extra,
  ]);
}

/** Returns the refusal, if it was one of access. */
export function serveSite(
  site: Site,
  rules: AccessRules,
  request: IncomingMessage,
  response: ServerResponse,
): Refusal | undefined {
  const send = (status: number, { type, body }: SiteFile, headers = {}): void =>
    void response.writeHead(status, { ...HEADERS, ...headers, 'Content-Type': type }).end(body);
  const refuse = ({ status, reason }: Refusal, headers = {}): void =>
    send(status, { type: TYPES['.txt']!, body: `Refused: ${reason}.\n` }, headers);
  const path = request.url?.split('?')[0] ?? '';
  // Scripts and styles are the package's public files, and a browser asks for them without the query.
  const refusal =
    checkHost(request, rules) ??
    checkOrigin(request, rules) ??
    (path === '/' ? checkToken(request, rules) : undefined);
  const file = site.get(path);
  const { origin, host } = request.headers;
  if (refusal) {
    refuse(refusal);
  } else if (request.method !== 'GET' && request.method !== 'HEAD') {
    refuse({ status: 405, reason: 'calls go over a WebSocket' }, { Allow: 'GET, HEAD' });
  } else if (!file) {
    refuse({ status: 404, reason: 'there is no such file' });
  } else {
    // Older Safari does not count a WebSocket as 'self'.
    const sources = `default-src 'self'; connect-src 'self' ws://${host} wss://${host}`;
    send(200, file, {
      'Content-Security-Policy': `${sources}; base-uri 'none'; form-action 'none'; frame-ancestors 'none'`,
      ...(origin && { 'Access-Control-Allow-Origin': origin }),
    });
  }
  return refusal;
}
