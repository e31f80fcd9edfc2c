/** Round trips in the manner of `ddsperf`, so that either side may be Cyclone's. */
import { once } from 'node:events';
import { hostname } from 'node:os';
import { createHistogram, type RecordableHistogram } from 'node:perf_hooks';
import type { DataReader, DataWriter, DomainParticipant, Guid, Topic } from '../../dcps/public.js';
import { deadline, partition, perfTopic, sampleOf, type KeyedSeq, type PerfRun } from './topics.js';

/** The times are half a round trip, in microseconds. */
export interface Latency {
  roundTrips: number;
  p50Us: number;
  p90Us: number;
  p99Us: number;
}

const RETRY_AFTER = 500;

/** `ddsperf` answers only participants that carry this; the 0 says that they read no data. */
export function pingUserData(): Uint8Array {
  return Buffer.from(`DDSPerf:0:${process.pid}:${hostname()}`);
}

/** Each participant gets its pongs in a partition named after it. */
const pongPartition = (participant: Guid): string => participant.replace(/(.{8})(?!$)/g, '$1_');

/** `ddsperf` expects all of these in each of its kind, whichever role it has. */
class Endpoints {
  readonly pingWriter: DataWriter<KeyedSeq>;
  readonly pingReader: DataReader<KeyedSeq>;
  readonly pongReader: DataReader<KeyedSeq>;
  /** By the prefix of the participant that they answer. */
  readonly pongWriters = new Map<string, DataWriter<KeyedSeq>>();
  private readonly pongs: Topic<KeyedSeq>;

  constructor(private readonly participant: DomainParticipant) {
    const pings = perfTopic(participant, 'Ping');
    this.pongs = perfTopic(participant, 'Pong');
    participant.createWriter(perfTopic(participant, 'Data'), { partition });
    this.pingWriter = participant.createWriter(pings, { partition });
    this.pingReader = participant.createReader(pings, { partition, ignoreLocal: true });
    this.pongReader = participant.createReader(this.pongs, { partition: pongPartition(participant.guid) });
    participant.discovery.on('participant', () => this.followParticipants());
    this.followParticipants();
  }

  private followParticipants(): void {
    const { participant, pongWriters } = this;
    if (participant.closed) return;
    const peers = participant.discovery
      .participants()
      .filter(({ userData }) => Buffer.from(userData).includes('DDSPerf:'));
    for (const [prefix, writer] of pongWriters) {
      if (!peers.some((peer) => peer.prefix === prefix) && pongWriters.delete(prefix)) void writer.close();
    }
    for (const { prefix, guid } of peers.filter((peer) => !pongWriters.has(peer.prefix))) {
      pongWriters.set(prefix, participant.createWriter(this.pongs, { partition: pongPartition(guid) }));
    }
  }
}

const ignore = (): void => undefined;

/** Sends each ping back with its own timestamp, and resolves with how many there were. */
export async function pong(run: PerfRun<never>): Promise<{ roundTrips: number }> {
  const { pingReader, pongWriters } = new Endpoints(run.participant);
  let roundTrips = 0;
  pingReader.on('data', () => {
    for (const { data, info } of pingReader.take()) {
      if (!info.validData) continue;
      roundTrips++;
      pongWriters
        .get(info.writerGuid.slice(0, 24))
        ?.write(data, { timestamp: info.sourceTime })
        .catch(ignore);
    }
  });
  const end = deadline(run);
  if (!end.aborted) await once(end, 'abort');
  return { roundTrips };
}

function summarize(nanoseconds: RecordableHistogram): Latency {
  const at = (percent: number): number => Math.round(nanoseconds.percentile(percent) / 100) / 10;
  return { roundTrips: nanoseconds.count, p50Us: at(50), p90Us: at(90), p99Us: at(99) };
}

/** Sends the next ping as soon as the last is answered. */
export async function ping(run: PerfRun<Latency>): Promise<Latency> {
  const { pingWriter, pongReader } = new Endpoints(run.participant);
  const [whole, second] = [createHistogram(), createHistogram()];
  const sample = sampleOf(run.size);
  let sentAt = 0;
  const send = (): void => {
    sample.seq = (sample.seq + 1) >>> 0;
    sentAt = performance.now();
    const time = performance.timeOrigin + sentAt;
    // An odd nanosecond is what asks `ddsperf` for a pong.
    const timestamp = { seconds: Math.floor(time / 1000), nanoseconds: ((time % 1000) * 1e6) | 1 };
    pingWriter.write(sample, { timestamp }).catch(ignore);
  };
  const end = deadline(run);
  pongReader.on('data', () => {
    for (const { data, info } of pongReader.take()) {
      if (!info.validData || data.seq !== sample.seq || end.aborted) continue;
      second.record(Math.ceil((performance.now() - sentAt) * 5e5));
      send();
    }
  });
  const retry = setInterval(() => {
    if (whole.count + second.count === 0 || performance.now() - sentAt > RETRY_AFTER) send();
  }, RETRY_AFTER / 10);
  const progress = setInterval(() => {
    if (second.count > 0) run.onProgress(summarize(second));
    whole.add(second);
    second.reset();
  }, 1000);
  if (!end.aborted) await once(end, 'abort');
  clearInterval(retry);
  clearInterval(progress);
  whole.add(second);
  return summarize(whole);
}
