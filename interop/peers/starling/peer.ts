/** The test peer on Starling DDS; see ../README.md. */
import type { EventEmitter } from 'node:events';
import { createInterface } from 'node:readline';
import { type DataReader, type DataWriter, DomainParticipant, type TopicQos } from '../../../dcps/public.js';
import { loadIdl } from '../../../idl-compiler/public.js';
import { type PeerSettings, typesIdl } from '../index.js';
import { type Fields, textForms } from './text-forms.js';

const [role, topicName, ...words] = process.argv.slice(2);
const settings = Object.fromEntries(
  words
    .map((word) => word.split('='))
    .map(([name, value]) => [name, /^\d+$/.test(value) ? Number(value) : value]),
) as PeerSettings;
const { type = 'ShapeType', partition, strength, minX } = settings;
const form = textForms[type];

const qos: TopicQos = {
  reliability: settings.reliability ?? 'reliable',
  durability: settings.durability,
  history: settings.history ?? 'keep-all',
  deadline: settings.deadline,
  liveliness: { kind: settings.liveliness ?? 'automatic', leaseDuration: settings.lease ?? Infinity },
  ownership: strength === undefined ? 'shared' : 'exclusive',
};

function blockEventLoop(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
  console.log('unblocked');
}

/** Puts a listener that throws, and one that rejects, before the real ones. */
function sabotage(endpoint: EventEmitter, ...events: string[]): void {
  for (const event of settings.listeners === 'throwing' ? events : []) {
    endpoint.on(event, () => {
      throw new Error(`thrown on ${event}`);
    });
    endpoint.on(event, () => Promise.reject(new Error(`rejected on ${event}`)));
  }
}

async function publish(writer: DataWriter<Fields, Fields>): Promise<void> {
  sabotage(writer, 'publicationMatched');
  writer.on('publicationMatched', (status) => console.log(`matched ${status.currentCount}`));
  writer.on('offeredIncompatibleQos', (status) => console.log(`incompatible ${status.lastPolicyId}`));
  writer.on('offeredDeadlineMissed', () => console.log('deadline'));
  console.log('ready');
  for await (const line of createInterface({ input: process.stdin })) {
    const [verb, key, ...numbers] = line.split(' ');
    if (verb === 'write') await writer.write(form.parse(key, numbers.map(Number)));
    else if (verb === 'dispose') await writer.dispose(form.parse(key, []));
    else if (verb === 'unregister') await writer.unregisterInstance(form.parse(key, []));
    else if (verb === 'assert') writer.assertLiveliness();
    else if (verb === 'flush') await writer.waitForAcknowledgments().then(() => console.log('flushed'));
    else if (verb === 'block') blockEventLoop(Number(key));
    else throw new Error(`unknown command ${verb}`);
  }
}

async function subscribe(reader: DataReader<Fields, Fields>): Promise<void> {
  sabotage(reader, 'subscriptionMatched', 'data');
  reader.on('sampleLost', (status) => console.log(`lost ${status.totalCount}`));
  reader.on('subscriptionMatched', (status) => console.log(`matched ${status.currentCount}`));
  reader.on('requestedIncompatibleQos', (status) => console.log(`incompatible ${status.lastPolicyId}`));
  reader.on('requestedDeadlineMissed', () => console.log('deadline'));
  reader.on('livelinessChanged', (status) => console.log(`alive ${status.aliveCount}`));
  reader.on('data', () => {
    for (const { data, info } of reader.take()) {
      if (info.validData) console.log(`sample ${form.print(data)}`);
      if (info.instanceState !== 'alive') console.log(`${info.instanceState} ${data[form.key]}`);
    }
  });
  console.log('ready');
  for await (const line of createInterface({ input: process.stdin })) {
    const [verb, milliseconds] = line.split(' ');
    if (verb === 'block') blockEventLoop(Number(milliseconds));
    else throw new Error(`unknown command ${verb}`);
  }
}

const participant = await DomainParticipant.create({
  domainId: settings.domain,
  limits: { writerWindow: settings.writerWindow },
});
const topic = participant.createTopic(topicName, (await loadIdl(typesIdl)).get<Fields>(type), qos);
if (role === 'pub') {
  const options = { partition, ownershipStrength: strength, autodispose: false, maxBlockingTime: 60_000 };
  await publish(participant.createWriter(topic, options));
} else {
  const source =
    minX === undefined
      ? topic
      : participant.createContentFilteredTopic('Filtered', topic, 'x >= %0', [`${minX}`]);
  await subscribe(participant.createReader(source, { partition }));
}
await participant.close();
