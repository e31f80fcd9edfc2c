/** `topic hz` and `topic bw`. */
import type { Command } from 'commander';
import { wholeNumber } from '../arguments.js';
import { follow, topicType } from './follow.js';
import { printResult } from './listing.js';
import { addSessionCommand, addTimeoutOption, withSession, type SessionOptions } from './session.js';

interface Arrival {
  /** In seconds. */
  time: number;
  size: number;
}

type Report = (window: Arrival[]) => { data: object; lines: string[] };

function spread(values: number[]): { mean: number; min: number; max: number; stdDev: number } {
  const mean = values.reduce((sum, value) => sum + value) / values.length;
  const stdDev = Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length);
  return {
    mean,
    stdDev,
    min: values.reduce((a, b) => Math.min(a, b)),
    max: values.reduce((a, b) => Math.max(a, b)),
  };
}

const rateReport: Report = (arrivals) => {
  const window = arrivals.length - 1;
  const { mean, min, max, stdDev } = spread(
    arrivals.slice(1).map(({ time }, index) => time - arrivals[index].time),
  );
  return {
    data: { rate: 1 / mean, min, max, stdDev, window },
    lines: [
      `average rate: ${(1 / mean).toFixed(3)}`,
      `\tmin: ${min.toFixed(3)}s max: ${max.toFixed(3)}s std dev: ${stdDev.toFixed(5)}s window: ${window}`,
    ],
  };
};

const bandwidthReport: Report = (arrivals) => {
  const window = arrivals.length - 1;
  const { mean, min, max } = spread(arrivals.slice(1).map(({ size }) => size));
  const bytesPerSecond = (mean * window) / (arrivals[window].time - arrivals[0].time);
  const [unit, scale] = bytesPerSecond < 1e3 ? ['B', 1] : bytesPerSecond < 1e6 ? ['KB', 1e3] : ['MB', 1e6];
  const show = (bytes: number): string => `${(bytes / scale).toFixed(2)} ${unit}`;
  return {
    data: { bytesPerSecond, mean, min, max, window },
    lines: [
      `${show(bytesPerSecond)}/s from ${window} messages`,
      `\tMessage size mean: ${show(mean)} min: ${show(min)} max: ${show(max)}`,
    ],
  };
};

function measure(given: string, options: SessionOptions & { window: number }, report: Report): Promise<void> {
  return withSession(options, async (session) => {
    const topic = session.name(given);
    const type = await topicType(session, topic);
    let arrivals: Arrival[] = [];
    let reported: number | undefined;
    // Volatile, since a history that arrives all at once is no rate.
    session.expected.add('incompatible-qos');
    await follow(session, topic, type, { qosDurability: 'volatile' }, (_, { size }) => {
      const time = performance.now() / 1000;
      arrivals.push({ time, size });
      if (time - (reported ??= time) < 1) return true;
      reported = time;
      arrivals = arrivals.slice(-options.window - 1);
      const { data, lines } = report(arrivals);
      return printResult(options, data, lines).then(() => true);
    });
  });
}

export function addRates(parent: Command): void {
  for (const [name, what, window, report] of [
    ['hz', 'rate', 10_000, rateReport],
    ['bw', 'bandwidth', 100, bandwidthReport],
  ] as const) {
    addTimeoutOption(
      addSessionCommand(
        parent,
        `${name} <topic>`,
        `print a topic's ${what} each second`,
        `topic ${name} /scan`,
      ),
      'stop after this long',
    )
      .option('-w, --window <n>', 'how many messages to average', wholeNumber(1), window)
      .action((topic: string, options: SessionOptions & { window: number }) =>
        measure(topic, options, report),
      );
  }
}
