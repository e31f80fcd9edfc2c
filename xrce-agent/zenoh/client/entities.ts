import type { WaitOptions } from '../../../dcps/index.js';

/** A sample as a subscriber gets it. */
export interface ZenohSample {
  /** The resource that it is of: under a wildcard, the actual one. */
  resource: string;
  payload: Uint8Array;
  /** Under a wildcard, the name of the resource's DDS type, if it has one. */
  typeName?: string;
}

/** A declared publisher of one resource. */
export interface ZenohPublisher {
  readonly resource: string;
  /** Whether the broker has a subscriber or a DDS reader for it. Without one, samples are not sent. */
  readonly matched: boolean;
  waitForSubscribers(options?: WaitOptions): Promise<void>;
  /** Copies the payload, and resolves when the window has taken it. `flush` waits for the acknowledgement. */
  write(payload: Uint8Array): Promise<void>;
  /** Several samples as BatchedData, at about one byte of protocol each. */
  writeBatch(payloads: readonly Uint8Array[]): Promise<void>;
  close(options?: WaitOptions): Promise<void>;
}

/** A declared subscriber to a selection. */
export interface ZenohSubscriber {
  readonly selection: string;
  /** In the pull modes, has the stored samples delivered to the listener. Resolves with how many came. */
  pull(maxSamples?: number, options?: WaitOptions): Promise<number>;
  close(options?: WaitOptions): Promise<void>;
}
