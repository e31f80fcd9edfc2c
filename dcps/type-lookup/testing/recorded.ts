import { readFileSync } from 'node:fs';

/** What Cyclone DDS sent while it had v2::Battery and we had v1::Battery (interop/type-discovery/common.idl). */
export function recordedMessages(kind: 'request' | 'reply'): { peer: string; payload: Buffer }[] {
  return readFileSync(new URL('../../../dcps/type-lookup/fixtures/cyclone.jsonl', import.meta.url), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .filter((message) => message.kind === kind)
    .map(({ peer, hex }) => ({ peer, payload: Buffer.from(hex, 'hex') }));
}
