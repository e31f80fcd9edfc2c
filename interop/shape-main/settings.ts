import type { GroupQos, ReaderOptions, WriterOptions } from '../../dcps/public.js';

/** What both roles of the application are told. */
interface CommonSettings {
  topicName: string;
  topicCount: number;
  group: GroupQos;
  /** Milliseconds between two turns of the main loop. */
  period: number;
  iterations: number;
  print: (line: string) => void;
}

export interface PublisherSettings extends CommonSettings {
  qos: WriterOptions;
  color: string;
  instanceCount: number;
  /** 0 counts up from 1, and starts again after `sizeModulo`. */
  shapesize: number;
  sizeModulo: number;
  payloadSize: number;
  /** How many turns make one coherent set; 0 for no sets. */
  coherentSampleCount: number;
  finalState?: 'unregister' | 'dispose';
  printSamples: boolean;
}

export interface SubscriberSettings extends CommonSettings {
  qos: ReaderOptions;
  filter?: { expression: string; parameters: string[] };
  access: 'read' | 'take';
  byInstance: boolean;
}

/** `BLUE`, `BLUE1`, `BLUE2` and so on. */
export function numbered(name: string, count: number): string[] {
  return Array.from({ length: count }, (_, index) => (index === 0 ? name : `${name}${index}`));
}
