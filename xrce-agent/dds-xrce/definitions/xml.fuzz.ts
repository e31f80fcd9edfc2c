import type { FuzzTarget } from '../../../interop/fuzz/target.js';
import { recording, recordingNames, references } from '../testing/recordings.js';
import { XrceError } from '../wire/errors.js';
import { Profiles } from './profiles.js';
import { decodeXml } from './xml.js';

const kinds = {
  participant: 'participant',
  data_writer: 'writer',
  data_reader: 'reader',
  requester: 'requester',
  replier: 'replier',
};
const withQos =
  '<dds><data_writer><topic><name>T</name><historyQos><depth>3</depth></historyQos></topic><qos><deadline><period><sec>1</sec></period></deadline>' +
  '<partition><names><name>p</name></names></partition><userData><value>1.ff</value></userData><durability><kind>VOLATILE</kind></durability></qos></data_writer></dds>';

function recordedXml(): string[] {
  const text = recordingNames.flatMap(recording).map(({ message }) => message.toString('latin1'));
  return [...new Set(text.flatMap((each) => each.match(/<dds>.*?<\/dds>/g) ?? []))];
}

function target(name: string, seeds: () => string[], parse: (text: string) => unknown): FuzzTarget {
  return {
    name,
    seeds: () => seeds().map((seed) => Buffer.from(seed)),
    run(input) {
      try {
        parse(Buffer.from(input).toString());
      } catch (error) {
        if (!(error instanceof XrceError)) throw error;
      }
    },
  };
}

export const targets = [
  target(
    'xrce-xml',
    () => [...recordedXml(), withQos],
    (text) =>
      decodeXml(Object.entries(kinds).find(([element]) => text.includes(element))?.[1] ?? 'topic', text),
  ),
  target(
    'xrce-references',
    () => [references],
    (text) => new Profiles(text),
  ),
];
