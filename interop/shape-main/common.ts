import { setTimeout as sleep } from 'node:timers/promises';
import type { DomainParticipant, Topic } from '../../dcps/public.js';
import { ShapeType } from '../shapes/shape-type.js';
import { numbered, type PublisherSettings, type SubscriberSettings } from './settings.js';

type Settings = PublisherSettings | SubscriberSettings;

export function createTopics(participant: DomainParticipant, settings: Settings): Topic<ShapeType>[] {
  return numbered(settings.topicName, settings.topicCount).map((name) => {
    const topic = participant.createTopic(name, ShapeType);
    topic.on('inconsistentTopic', () => settings.print(statusLine('inconsistent_topic', name)));
    settings.print(`Create topic: ${name}`);
    return topic;
  });
}

/** Calls `turn` until the iterations are used up or the signal aborts. */
export async function mainLoop(
  settings: Settings,
  signal: AbortSignal,
  turn: (iteration: number) => void | Promise<void>,
): Promise<void> {
  const { period } = settings;
  let due = performance.now();
  try {
    for (let iteration = 0; iteration < settings.iterations; iteration++) {
      await turn(iteration);
      // The suite counts samples in a span of time, so lateness is made up for, but only slowly.
      due = Math.max(due + period, performance.now() + 0.9 * period);
      await sleep(due - performance.now(), undefined, { signal });
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}

// The suite's runner reads the lines below, so their form is fixed.

export function statusLine(status: string, topicName: string, detail?: string): string {
  return `on_${status}() topic: '${topicName}'  type: '${ShapeType.name}'${detail ? ` : ${detail}` : ''}`;
}

export function instanceLine(topicName: string, color: string, rest: string): string {
  return `${topicName.padEnd(10)} ${color.padEnd(10)} ${rest}`;
}

export function sampleLine(topicName: string, shape: ShapeType): string {
  const position = [shape.x, shape.y].map((value) => String(value).padStart(3, '0')).join(' ');
  const lastByte = shape.additional_payload_size.at(-1);
  const payload = lastByte === undefined ? '' : ` {${lastByte}}`;
  return instanceLine(topicName, shape.color, `${position} [${shape.shapesize}]${payload}`);
}

export function totals(status: { totalCount: number; totalCountChange: number }): string {
  return `(total = ${status.totalCount}, change = ${status.totalCountChange})`;
}
