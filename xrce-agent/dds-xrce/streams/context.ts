import type { Clock } from '../../../dcps/index.js';
import type { XrceError } from '../wire/errors.js';
import type { SessionAddress, SubmessageReader } from '../wire/message.js';
import type { Budget } from './budget.js';

/** What the streams of a session need from their owner, which is the agent's proxy or a client. */
export interface StreamContext {
  readonly address: SessionAddress;
  /** The largest whole message that the peer takes. */
  readonly mtu: number;
  /** How many reliable messages may await acknowledgement. */
  readonly window: number;
  readonly clock: Clock;
  readonly budget: Budget;
  readonly limits: { maxStreams: number; maxFragmentedSize: number };
  transmit(message: Uint8Array): void;
  /** While this is false the stream holds its submessages, until `Streams.resume`. */
  accepts(stream: number): boolean;
  /** May throw an `XrceError` or a `DecodeError`, which comes back as `onRefusal`. */
  onSubmessage(submessage: SubmessageReader, stream: number): void;
  /** Input was dropped. `request` is what it asked, if that could be read. */
  onRefusal(refusal: XrceError, stream: number, request?: number): void;
  /** The peer acknowledged messages, which may have made room. */
  onAcknowledged(): void;
}
