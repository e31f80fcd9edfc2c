/** ROS 2 keeps `key=value;` pairs in USER_DATA. */

export function formatUserData(pairs: Record<string, string | undefined>): Uint8Array {
  const given = Object.entries(pairs).filter(([, value]) => value !== undefined);
  return new TextEncoder().encode(given.map(([key, value]) => `${key}=${value};`).join(''));
}

const parsed = new WeakMap<Uint8Array, ReadonlyMap<string, string>>();

/** As in rmw, one malformed pair voids them all. rmw_fastrtps ends the text with a NUL. */
export function parseUserData(bytes: Uint8Array): ReadonlyMap<string, string> {
  let pairs = parsed.get(bytes);
  if (!pairs) {
    const [text] = Buffer.from(bytes).toString('latin1').split('\0', 1);
    const matches = text
      .replace(/;$/, '')
      .split(';')
      .map((pair) => /^([A-Za-z0-9]+)=(.+)$/s.exec(pair));
    pairs = new Map(
      matches.every((match) => match !== null) ? matches.map(([, key, value]) => [key, value]) : [],
    );
    parsed.set(bytes, pairs);
  }
  return pairs;
}

/** The RIHS01 hash that an endpoint announces, as all do from Iron on. */
export function announcedHash(endpoint: { qos: { userData: Uint8Array } }): string | undefined {
  const hash = parseUserData(endpoint.qos.userData).get('typehash');
  return hash !== undefined && /^RIHS01_[0-9a-f]{64}$/.test(hash) ? hash : undefined;
}
