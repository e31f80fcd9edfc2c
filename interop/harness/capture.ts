import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { requireInstalled } from './installed.js';
import type { Host } from './network.js';
import { Program } from './program.js';

/** A display filter for Starling's messages, whose header has vendor id 0. */
export const sentByStarling = 'udp.payload[0:4] == "RTPS" && udp.payload[6:2] == 00:00';
/** A display filter for what the dissector rejects or warns of. */
export const malformed = '(!rtps || _ws.malformed || _ws.expert.severity >= "Warning")';

const endMarker = 'end-of-the-capture';

/** Gives one line for each frame that passes the display filter: the fields, or else tshark's summary. */
export type FrameQuery = (filter: string, ...fields: string[]) => Promise<string[]>;

/** Records the host's UDP traffic during `traffic`, then lets `inspect` question tshark about it. */
export async function withCapture(
  host: Host,
  traffic: () => Promise<unknown>,
  inspect: (frames: FrameQuery) => Promise<void>,
): Promise<void> {
  requireInstalled('dumpcap', 'tshark');
  const folder = await mkdtemp(join(tmpdir(), 'starling-capture-'));
  const file = join(folder, 'traffic.pcapng');
  const dumpcap = host.spawn(['dumpcap', '-i', 'any', '-f', 'udp', '-B', '64', '-w', file]);
  try {
    await dumpcap.waitUntil(() => dumpcap.stderr.includes('File:'), 'the capture to start');
    await traffic();
    // The kernel hands packets over in batches, and those not yet handed over are lost at the stop.
    await host.run(['bash', '-c', `echo ${endMarker} >/dev/udp/127.0.0.1/9`]);
    for (let tries = 0; !(await readFile(file)).includes(endMarker); tries++) {
      if (tries === 300) throw new Error(`the capture stalled\n${dumpcap.describe()}`);
      await sleep(100);
    }
    await dumpcap.stop();
    await inspect((filter, ...fields) => {
      const columns = fields.length > 0 ? ['-Tfields', ...fields.map((field) => `-e${field}`)] : [];
      // An ephemeral port may be one that tshark gives to another protocol.
      const heuristics = '-oudp.try_heuristic_first:TRUE';
      return new Program(['tshark', '-n', heuristics, '-r', file, '-Y', filter, ...columns]).succeeded();
    });
  } finally {
    await dumpcap.stop();
    await rm(folder, { recursive: true, force: true });
  }
}

/** Records `traffic`, and gives tshark's complaints about Starling's datagrams. Throws if there were none to check. */
export async function malformedDuring(host: Host, traffic: () => Promise<unknown>): Promise<string[]> {
  let complaints: string[] = [];
  await withCapture(host, traffic, async (frames) => {
    const rows = await frames(sentByStarling, 'frame.number', 'frame.protocols', '_ws.expert.message');
    if (rows.length === 0) throw new Error('the capture holds nothing that Starling sent');
    complaints = rows.filter((row) => !/:rtps\t$/.test(row));
  });
  return complaints;
}
