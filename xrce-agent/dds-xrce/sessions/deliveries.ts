import type { Link } from '../../transports/index.js';
import type { StreamContext } from '../streams/context.js';
import type { Streams } from '../streams/streams.js';
import { RELIABLE_STREAM, Submessage } from '../wire/constants.js';
import type { ReadSpecification } from '../wire/read-data.js';
import { Delivery, type Offer } from './delivery.js';
import type { Owner, SampleSource } from './middleware.js';
import { SampleLimit } from './sample-limit.js';

/** The reads that are in force in one session, which take turns at its streams. */
export class Deliveries {
  private readonly byObject = new Map<number, Delivery>();
  private readonly limit: SampleLimit;

  constructor(
    private readonly session: StreamContext & { link: Link | undefined },
    private readonly streams: Streams,
    private readonly owner: Owner,
    maxSampleSize: number | undefined,
  ) {
    this.limit = new SampleLimit(session, streams, maxSampleSize);
  }

  /** Replaces the object's last read. */
  start(request: number, source: SampleSource, read: ReadSpecification): void {
    this.stop(request & 0xffff);
    if (read.maxSamples === 0) return;
    // Made now, so that a stream too many refuses the request.
    if (read.stream >= RELIABLE_STREAM) this.streams.output(read.stream);
    const delivery = new Delivery(source, read, this.session.clock, (sample) =>
      this.offer(request, source, read.stream, sample),
    );
    this.byObject.set(request & 0xffff, delivery);
    delivery.pump();
  }

  stop(objectId: number): void {
    this.byObject.get(objectId)?.stop();
    this.byObject.delete(objectId);
  }

  /** The first goes last afterwards, so that a busy reader cannot starve the others. */
  pump(): void {
    for (const delivery of this.byObject.values()) delivery.pump();
    if (this.byObject.size < 2) return;
    const [[objectId, first]] = this.byObject;
    this.byObject.delete(objectId);
    this.byObject.set(objectId, first);
  }

  close(): void {
    for (const objectId of this.byObject.keys()) this.stop(objectId);
  }

  private offer(request: number, { topicName }: SampleSource, stream: number, body: Uint8Array): Offer {
    const { link, budget } = this.session;
    const output = stream >= RELIABLE_STREAM && this.streams.output(stream);
    // The budget may be overdrawn by one sample, since only an acknowledgement would make us try again.
    if (!link || (output && !output.acknowledged && (!output.writable || budget.exceededBy(body.length))))
      return 'busy';
    if (!output && link.congested) return 'congested';
    const fit = this.limit.check(stream, body.length);
    if (fit === 'unknown') return 'busy';
    if (fit !== 'fits') {
      this.owner.warn(
        `size ${topicName}`,
        `a sample of ${body.length} bytes on "${topicName}" was not delivered: the limit is ${fit.refused}`,
      );
      return 'dropped';
    }
    this.streams.send(stream, { id: Submessage.DATA, request, body });
    return 'sent';
  }
}
