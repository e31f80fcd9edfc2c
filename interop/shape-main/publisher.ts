import { type DataWriter, type DomainParticipant, TimeoutError } from '../../dcps/public.js';
import type { ShapeType } from '../shapes/shape-type.js';
import { createTopics, mainLoop, sampleLine, statusLine, totals } from './common.js';
import { numbered, type PublisherSettings } from './settings.js';

/** The drawing area of the shapes demos. */
const width = 240;
const height = 270;

/** Where a point that has travelled so far is, between two walls. */
function bounce(distance: number, span: number): number {
  return Math.abs((distance % (2 * span)) - span);
}

function reportStatuses(writer: DataWriter<ShapeType>, print: (line: string) => void): void {
  const report = (status: string, detail: string): void =>
    print(statusLine(status, writer.topic.name, detail));
  writer.on('publicationMatched', ({ currentCount, currentCountChange }) =>
    report('publication_matched', `matched readers ${currentCount} (change = ${currentCountChange})`),
  );
  writer.on('offeredIncompatibleQos', ({ lastPolicyId, lastPolicy }) =>
    report('offered_incompatible_qos', `${lastPolicyId} (${lastPolicy})`),
  );
  writer.on('offeredDeadlineMissed', (status) => report('offered_deadline_missed', totals(status)));
  writer.on('livelinessLost', (status) => report('liveliness_lost', totals(status)));
}

/** Writes a moving shape to each instance of each topic. */
export async function runShapePublisher(
  participant: DomainParticipant,
  settings: PublisherSettings,
  signal: AbortSignal,
): Promise<void> {
  const { print, coherentSampleCount: setSize } = settings;
  const topics = createTopics(participant, settings);
  const publisher = participant.createPublisher(settings.group);
  const writers = topics.map((topic) => {
    // The suite expects a writer's exit to leave its instances without writers, not disposed.
    const writer = publisher.createWriter(topic, {
      ...settings.qos,
      autodispose: false,
      maxBlockingTime: Infinity,
    });
    reportStatuses(writer, print);
    print(`Create writer for topic: ${topic.name} color: ${settings.color}`);
    return writer;
  });
  const colors = numbered(settings.color, settings.instanceCount);
  const instances = writers.flatMap((writer) => colors.map((color) => ({ writer, color })));
  const payload = new Uint8Array(settings.payloadSize).fill(255);
  const start = Math.floor(Math.random() * width);

  let setIsOpen = false;
  await mainLoop(settings, signal, async (iteration) => {
    const shape = {
      x: bounce(start + 3 * iteration, width),
      y: bounce(start + 4 * iteration, height),
      shapesize: settings.shapesize || (iteration % settings.sizeModulo) + 1,
      additional_payload_size: payload,
    };
    if (setSize > 0 && !setIsOpen) {
      print('Started Coherent Set');
      publisher.beginCoherentChanges();
      setIsOpen = true;
    }
    for (const { writer, color } of instances) {
      await writer.write({ color, ...shape }, { signal });
      if (settings.printSamples) print(sampleLine(writer.topic.name, { color, ...shape }));
    }
    if (setIsOpen && (iteration + 1) % setSize === 0) {
      print('Finished Coherent Set');
      publisher.endCoherentChanges();
      setIsOpen = false;
    }
  });
  if (setIsOpen) publisher.endCoherentChanges();

  const briefly = { timeout: 1000 };
  try {
    for (const { writer, color } of instances) {
      if (settings.finalState === 'dispose') await writer.dispose({ color }, briefly);
      if (settings.finalState === 'unregister') await writer.unregisterInstance({ color }, briefly);
    }
    await publisher.waitForAcknowledgments(briefly);
  } catch (error) {
    // The runner stops the subscribers at the same moment.
    if (!(error instanceof TimeoutError)) throw error;
  }
}
