/** The topics, type and QoS of Cyclone's `ddsperf`. */
import type { DomainParticipant, Topic } from '../../dcps/public.js';
import { t, typeSupport } from '../../xtypes/public.js';

export interface KeyedSeq {
  seq: number;
  keyval: number;
  baggage: Uint8Array;
}

export const KeyedSeq = typeSupport<KeyedSeq>(
  t.struct(
    'KeyedSeq',
    [
      { name: 'seq', type: t.uint32 },
      { name: 'keyval', type: t.uint32, key: true },
      { name: 'baggage', type: t.sequence(t.byte) },
    ],
    { extensibility: 'final' },
  ),
);

/** As `ddsperf` counts, a sample's size includes its two numbers and the length of its baggage. */
export const SMALLEST_SIZE = 12;

/** `ddsperf` prepares a partition of its name, but its endpoints stay in the default one. */
export const partition = ['', 'DDSPerf'];

export function perfTopic(participant: DomainParticipant, role: 'Data' | 'Ping' | 'Pong'): Topic<KeyedSeq> {
  const history = role === 'Data' ? 'keep-all' : 1;
  return participant.createTopic(`DDSPerfR${role}KS`, KeyedSeq, { reliability: 'reliable', history });
}

export function sampleOf(size: number): KeyedSeq {
  return { seq: 0, keyval: 0, baggage: new Uint8Array(size - SMALLEST_SIZE).fill(0xee) };
}

export interface PerfRun<Result> {
  participant: DomainParticipant;
  size: number;
  /** Milliseconds. */
  duration: number;
  signal: AbortSignal;
  /** Once a second, with the figures of that second. */
  onProgress(result: Result): void;
}

/** Aborts with the run's signal, or when its time is up. */
export function deadline({ duration, signal }: PerfRun<never>): AbortSignal {
  const controller = new AbortController();
  const timer = duration === Infinity ? undefined : setTimeout(() => controller.abort(), duration);
  const stop = (): void => {
    clearTimeout(timer);
    controller.abort();
  };
  if (signal.aborted) stop();
  else signal.addEventListener('abort', stop, { once: true });
  timer?.unref();
  return controller.signal;
}
