import { deepStrictEqual } from 'node:assert';
import { type Host, type Program, withNetwork } from '../harness/index.js';
import { type Implementation, type PeerSettings, startPeer } from '../peers/index.js';

export interface Scenario {
  name: string;
  /** The percentage of datagrams that each host drops. */
  loss?: number;
  /** Throws if the peers misbehave. */
  play(stage: Stage): Promise<void>;
}

/** Who writes and who reads. */
export interface Cast {
  writer: Implementation;
  reader: Implementation;
}

interface Side {
  host: Host;
  implementation: Implementation;
}

/** Under loss, a peer may wait for its next announcement, which is 30 s away, more than once. */
const discoveryTimeout = 100_000;

/** Two hosts on one link: one for the writers and one for the readers. */
export class Stage {
  constructor(
    private readonly writers: Side,
    private readonly readers: Side,
  ) {}

  writer(settings?: PeerSettings): Promise<Program> {
    return startPeer(this.writers.host, this.writers.implementation, 'pub', 'Matrix', settings);
  }

  reader(settings?: PeerSettings): Promise<Program> {
    return startPeer(this.readers.host, this.readers.implementation, 'sub', 'Matrix', settings);
  }

  /** A writer and a reader that have both reported their match. */
  async pair(settings: PeerSettings = {}, readerSettings = settings): Promise<[Program, Program]> {
    const peers = await Promise.all([this.writer(settings), this.reader(readerSettings)]);
    await Promise.all(peers.map((peer) => peer.waitForLine('matched 1', discoveryTimeout)));
    return peers;
  }
}

/** Plays a scenario on a network of its own. A failure carries the output of every peer. */
export function perform(scenario: Scenario, { writer, reader }: Cast): Promise<void> {
  return withNetwork({ loss: scenario.loss }, async (network) => {
    const second = await network.addSecondHost();
    try {
      await scenario.play(
        new Stage({ host: network, implementation: writer }, { host: second, implementation: reader }),
      );
    } catch (cause) {
      throw new Error(`${(cause as Error).message}\n\n${network.describe()}`, { cause });
    }
  });
}

export function write(writer: Program, samples: string[]): void {
  writer.send(...samples.map((sample) => `write ${sample}`));
}

/** Waits until the writer's readers have acknowledged everything. */
export async function flush(writer: Program): Promise<void> {
  const before = writer.matching('flushed').length;
  writer.send('flush');
  await writer.waitForLines('flushed', before + 1);
}

/** Checks that the reader gets these samples and no others, in order within each instance. */
export async function expectSamples(reader: Program, samples: string[]): Promise<void> {
  const lines = await reader.waitForLines('sample ', samples.length);
  const key = (sample: string): string => sample.split(' ')[0];
  const byInstance = (list: string[]): string[] => list.toSorted((a, b) => key(a).localeCompare(key(b)));
  deepStrictEqual(byInstance(lines.map((line) => line.slice('sample '.length))), byInstance(samples));
}
