import type { WaitOptions } from '../../dcps/index.js';
import type { DomainView } from './domain-view.js';
import type { ResourceSample } from './sample.js';
import type { ResourceSubscription, SubscribeOptions } from './subscription.js';
import type { Tap } from './tap.js';

/** Settings of `get`. At the `timeout`, 3000 ms by default, it returns what it has. */
export interface GetOptions extends Pick<SubscribeOptions, 'type' | 'qos' | 'topic'>, WaitOptions {
  /** It returns as soon as it has this many; 100,000 by default. */
  maxSamples?: number;
}

/** A volatile resource has no present value, so its writers get this long to send one for each instance. */
const LISTEN = 1000;

/** The history of durable resources, and the latest of what volatile ones send meanwhile. */
export async function takeSnapshot(
  view: DomainView,
  subscribe: (listener: (sample: ResourceSample) => void) => ResourceSubscription,
  { timeout = 3000, signal, maxSamples = 100_000 }: GetOptions,
): Promise<ResourceSample[]> {
  const instances = new Map<string, ResourceSample[]>();
  let count = 0;
  const subscription = subscribe((sample) => {
    const { info, instance, endpoint } = sample;
    if (count >= maxSamples || (info?.validData === false && info.instanceState !== 'disposed')) return;
    const kept = instances.get(instance) ?? [];
    const disposed = info?.instanceState === 'disposed';
    if (!info || disposed || endpoint.qos.durability === 'volatile') count -= kept.splice(0).length;
    if (disposed) return void instances.delete(instance);
    instances.set(instance, kept);
    kept.push(sample);
    count++;
  });
  const { clock } = view.participant;
  const started = clock.now();
  let discovered = false;
  void view.discovered.then(() => (discovered = true));
  const awaited = new Set<Tap>();
  const answered = (tap: Tap): boolean => {
    if (!tap.durable) return tap.answered && clock.now() - started >= LISTEN;
    if (
      !tap.answered &&
      !awaited.has(tap) &&
      tap.reader.matchedWriters().length >= Math.max(1, tap.writers)
    ) {
      awaited.add(tap);
      tap.reader.waitForHistoricalData().then(
        () => (tap.answered = awaited.delete(tap)),
        () => undefined,
      );
    }
    return tap.answered;
  };
  const complete = (): boolean => {
    const taps = subscription.busyTaps;
    if (count >= maxSamples) return true;
    return (
      taps !== undefined &&
      taps.filter(answered).length === taps.length &&
      discovered &&
      count + taps.length > 0
    );
  };
  try {
    await view.until(complete, timeout, signal);
    subscription.drain();
  } finally {
    await subscription.close();
  }
  return [...instances.values()].flat();
}
