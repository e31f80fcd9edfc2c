import { NO_STREAM, RELIABLE_STREAM, Status, Submessage } from '../wire/constants.js';
import { asRefusal, XrceError } from '../wire/errors.js';
import { encodeMessage, setSequence, SubmessageReader, type Outgoing } from '../wire/message.js';
import { firstOf, lastOf, missingOf, streamOf } from '../wire/reliability-payloads.js';
import { BestEffortInput } from './best-effort-input.js';
import type { StreamContext } from './context.js';
import type { InputStream } from './input-stream.js';
import { ReliableInput } from './reliable-input.js';
import { ReliableOutput } from './reliable-output.js';

/** The streams of one session, in both directions. Each is made when it is first used. */
export class Streams {
  private readonly inputs = new Map<number, InputStream>();
  private readonly outputs = new Map<number, ReliableOutput>();
  private readonly bestEffortSequences = new Map<number, number>();
  private closed = false;

  constructor(private readonly context: StreamContext) {}

  receive(message: Buffer): void {
    const stream = message[1];
    if (this.outputs.size > 0) for (const output of this.outputs.values()) output.onPeerHeard();
    try {
      if (stream !== NO_STREAM) return this.input(stream).receive(message);
      const reader = new SubmessageReader().open(message);
      while (!this.closed && reader.next()) this.dispatch(reader, NO_STREAM);
    } catch (error) {
      this.context.onRefusal(asRefusal(error), stream);
    }
  }

  /** Only a reliable stream can carry more than the MTU. */
  send(stream: number, submessage: Outgoing): void {
    if (this.closed) return;
    if (stream >= RELIABLE_STREAM) return this.output(stream).send(submessage);
    const message = encodeMessage(this.context.address, stream, submessage);
    if (stream !== NO_STREAM) {
      const sequence = this.bestEffortSequences.get(stream) ?? 0;
      this.bestEffortSequences.set(stream, (sequence + 1) & 0xffff);
      setSequence(message, sequence);
    }
    this.context.transmit(message);
  }

  /** Acknowledges a request before its answer, so that a client that stops to read there has its slot back. */
  reply(stream: number, submessage: Outgoing): void {
    const input = this.inputs.get(stream);
    if (input instanceof ReliableInput) input.flush();
    this.send(stream, submessage);
  }

  output(stream: number): ReliableOutput {
    return this.outputs.get(stream) ?? this.add(this.outputs, new ReliableOutput(stream, this.context));
  }

  backlog(stream: number): number {
    return this.outputs.get(stream)?.backlog ?? 0;
  }

  /** Goes on with what was held while the owner did not accept it. */
  resume(): void {
    for (const input of this.inputs.values()) input.drain();
  }

  /** Drops all that is queued; nothing is sent after this. */
  close(): void {
    this.closed = true;
    for (const stream of [...this.inputs.values(), ...this.outputs.values()]) stream.close();
  }

  private input(stream: number): InputStream {
    const known = this.inputs.get(stream);
    if (known) return known;
    const Input = stream >= RELIABLE_STREAM ? ReliableInput : BestEffortInput;
    return this.add(this.inputs, new Input(stream, this.context, this.dispatch));
  }

  private add<T extends { id: number }>(streams: Map<number, T>, stream: T): T {
    const { maxStreams } = this.context.limits;
    if (streams.size >= maxStreams) {
      throw new XrceError(Status.ERR_RESOURCES, `the session has ${maxStreams} streams already (maxStreams)`);
    }
    streams.set(stream.id, stream);
    return stream;
  }

  private readonly dispatch = (submessage: SubmessageReader, stream: number): void => {
    if (submessage.id === Submessage.ACKNACK) {
      this.outputs.get(streamOf(submessage))?.onAckNack(firstOf(submessage), missingOf(submessage));
    } else if (submessage.id === Submessage.HEARTBEAT) {
      const about = streamOf(submessage);
      const input = about >= RELIABLE_STREAM && this.input(about);
      if (input instanceof ReliableInput) input.onHeartbeat(lastOf(submessage));
    } else {
      this.context.onSubmessage(submessage, stream);
    }
  };
}
