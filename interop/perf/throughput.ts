import { once } from 'node:events';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { deadline, partition, perfTopic, sampleOf, SMALLEST_SIZE, type PerfRun } from './topics.js';

export interface Throughput {
  samples: number;
  seconds: number;
  samplesPerSecond: number;
  megabitsPerSecond: number;
  lost: number;
  /** How late timers ran at the 99th percentile, beyond their period. */
  loopDelayP99Ms: number;
  rssMegabytes: number;
}

const TIMER_PERIOD = 10;
const READER_WAIT = 5000;

/** Counts samples, and reports on each second and on the whole. */
class Meter {
  samples = 0;
  bytes = 0;
  lost = 0;
  private start = { at: 0, samples: 0, bytes: 0, lost: 0 };
  private second = this.start;
  private endedAt = 0;
  private readonly delays = monitorEventLoopDelay({ resolution: TIMER_PERIOD });
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly onProgress: (result: Throughput) => void) {}

  /** Call it after counting. Rates run from the first call to the last. */
  mark(): void {
    this.endedAt = performance.now();
    if (this.timer) return;
    this.start = this.second = this.snapshot();
    this.delays.enable();
    this.timer = setInterval(() => {
      this.onProgress(this.since(this.second, performance.now()));
      this.second = this.snapshot();
    }, 1000);
  }

  private snapshot(): Meter['start'] {
    return { at: performance.now(), samples: this.samples, bytes: this.bytes, lost: this.lost };
  }

  private since(from: Meter['start'], until: number): Throughput {
    const seconds = Math.max(0, until - from.at) / 1000;
    const rate = (amount: number): number => (seconds > 0 ? amount / seconds : 0);
    return {
      samples: this.samples,
      seconds: Number(seconds.toFixed(3)),
      samplesPerSecond: Math.round(rate(this.samples - from.samples)),
      megabitsPerSecond: Number((rate(this.bytes - from.bytes) / 125_000).toFixed(1)),
      lost: this.lost - from.lost,
      loopDelayP99Ms: Number(Math.max(0, this.delays.percentile(99) / 1e6 - TIMER_PERIOD).toFixed(1)),
      rssMegabytes: Math.round(process.memoryUsage.rss() / 1e6),
    };
  }

  finish(): Throughput {
    clearInterval(this.timer);
    this.delays.disable();
    return this.since({ ...this.start, lost: 0 }, this.endedAt);
  }
}

/** Writes as fast as the readers take, once there is one or after a short wait for it. */
export async function publish(run: PerfRun<Throughput>): Promise<Throughput> {
  const { participant, size, signal } = run;
  const writer = participant.createWriter(perfTopic(participant, 'Data'), { partition });
  await writer.waitForReaders({ timeout: READER_WAIT, signal }).catch(() => undefined);
  const meter = new Meter(run.onProgress);
  const end = deadline(run);
  let running = !end.aborted;
  // Closing also ends a write that waits for a stalled reader.
  const closed = once(end, 'abort').then(() => {
    running = false;
    meter.mark();
    return writer.close();
  });
  const sample = sampleOf(size);
  meter.mark();
  try {
    while (running) {
      await writer.write(sample);
      sample.seq = ++meter.samples >>> 0;
      meter.bytes += size;
    }
  } catch (error) {
    if (running) {
      meter.finish();
      throw error;
    }
  }
  if (meter.samples > 0) await closed;
  return meter.finish();
}

/** Takes every sample, and counts the holes in each writer's `seq` as lost. */
export async function subscribe(run: PerfRun<Throughput>): Promise<Throughput> {
  const { participant } = run;
  const reader = participant.createReader(perfTopic(participant, 'Data'), { partition });
  const meter = new Meter(run.onProgress);
  const expected = new Map<string, { seq: number }>();
  let writer = '';
  let next = { seq: 0 };
  reader.on('data', () => {
    const before = meter.samples;
    for (const { data, info } of reader.take()) {
      if (!info.validData) continue;
      if (info.writerGuid !== writer) {
        writer = info.writerGuid;
        expected.set(writer, (next = expected.get(writer) ?? { seq: data.seq }));
      }
      meter.lost += Math.max(0, (data.seq - next.seq) | 0);
      next.seq = data.seq + 1;
      meter.samples++;
      meter.bytes += SMALLEST_SIZE + data.baggage.length;
    }
    if (meter.samples > before) meter.mark();
  });
  const end = deadline(run);
  if (!end.aborted) await once(end, 'abort');
  await reader.close();
  return meter.finish();
}
