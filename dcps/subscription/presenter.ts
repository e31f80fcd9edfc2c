import type { ReceivedChange } from '../../rtps/index.js';
import type { ChangeMarks } from '../core/inline-qos.js';
import type { Backlog } from './backlog.js';
import type { CachedSample, Instance, MatchedWriter } from './cached.js';
import type { InstanceRules } from './instance-rules.js';
import type { Part, Sequencer } from './sequencer.js';

/** One writer's coherent set, while its changes come in. */
interface OpenSet {
  /** The sequence number of its first change. */
  start: number;
  /** The one that must come next, if none is missing. */
  next: number;
  groupSet: number | undefined;
  whole: boolean;
  samples: CachedSample[];
}

const isMarker = (change: ReceivedChange): boolean => change.payload === 'none' && change.status === 0;

/** Gathers each writer's changes into parts for the subscriber's sequencer: whole sets, or single changes. */
export class Presenter {
  private readonly open = new Map<MatchedWriter, OpenSet>();
  private single: CachedSample[] = [];

  constructor(
    readonly rules: InstanceRules,
    readonly backlog: Backlog,
    private readonly sequencer: Sequencer,
    private readonly coherent: boolean,
    private readonly listener: { onLost(count: number): void; onRoom(): void; isClosed(): boolean },
  ) {}

  addWriter(writer: MatchedWriter): void {
    this.sequencer.addWriter(writer);
  }

  /** Before a change is taken in. It may come again, if there is no room for it. */
  begin(change: ReceivedChange, writer: MatchedWriter, marks: ChangeMarks | undefined): void {
    if (!this.coherent) return;
    const start = marks?.coherentSet;
    let set = this.open.get(writer);
    if (set && set.next !== change.sequenceNumber) set.whole = false;
    // RTPS 2.5 §8.7.5: a change of another set, or of none, ends a set.
    if (set && set.start !== start) {
      this.finish(writer, set, undefined);
      set = undefined;
    }
    if (set || start === undefined) return;
    const whole = start === change.sequenceNumber;
    this.open.set(writer, {
      start,
      next: change.sequenceNumber,
      groupSet: marks?.groupCoherentSet,
      whole,
      samples: [],
    });
  }

  add(sample: CachedSample): void {
    const set = this.open.get(sample.writer);
    this.rules.pin(sample);
    if (set && !set.whole) this.discard([sample]);
    else (set?.samples ?? this.single).push(sample);
  }

  /** After a change was taken in, whether or not it became a sample. */
  end(change: ReceivedChange, writer: MatchedWriter, marks: ChangeMarks | undefined): void {
    const set = this.open.get(writer);
    if (set) {
      set.next = change.sequenceNumber + 1;
      if (isMarker(change)) this.finish(writer, set, marks);
      return;
    }
    const position = marks?.groupSequenceNumber;
    const samples = this.single;
    this.single = [];
    this.sequencer.put({
      presenter: this,
      writer,
      samples,
      whole: true,
      isSet: false,
      position,
      end: position,
    });
  }

  /** A change of the writer's open set was dropped. */
  spoil(writer: MatchedWriter): void {
    const set = this.open.get(writer);
    if (!set) return;
    set.whole = false;
    this.discard(set.samples.splice(0));
  }

  /** Whether open sets alone fill the reader or that instance, so that the writer's could never be completed. */
  isStuck(writer: MatchedWriter, instance: Instance | undefined): boolean {
    const { cache, pending } = this.rules;
    if (!this.open.has(writer) || (instance ?? cache).first !== undefined) return false;
    const inOpenSets = [...this.open.values()].flatMap(({ samples }) => samples);
    if (!instance) return inOpenSets.length === pending;
    return inOpenSets.filter((sample) => sample.instance === instance).length === instance.pending;
  }

  /** `unmatched` is false for a writer that only lost its liveliness. */
  dropWriter(writer: MatchedWriter, unmatched: boolean): void {
    const set = this.open.get(writer);
    if (set && unmatched) {
      set.whole = false;
      this.finish(writer, set, undefined);
    }
    if (unmatched) this.sequencer.removeWriter(writer);
    this.sequencer.afterReady(() => {
      if (!writer.alive && !this.listener.isClosed()) this.backlog.dropWriter(writer);
    });
  }

  /** Makes a part visible; a set all at once. */
  commit({ samples, isSet }: Part): void {
    if (this.listener.isClosed()) return;
    if (isSet) this.backlog.flush();
    for (const sample of samples) {
      this.rules.unpin(sample);
      if (isSet) this.rules.apply(sample);
      else this.backlog.offer(sample);
    }
    this.listener.onRoom();
  }

  /** DDS 1.4 §2.2.3.6: of a set that is not whole, the application gets nothing. */
  discard(samples: CachedSample[]): void {
    if (samples.length === 0 || this.listener.isClosed()) return;
    for (const sample of samples) {
      this.rules.unpin(sample);
      this.rules.cache.release(sample.instance);
    }
    this.listener.onLost(samples.length);
    this.listener.onRoom();
  }

  private finish(
    writer: MatchedWriter,
    { samples, whole, groupSet }: OpenSet,
    marker: ChangeMarks | undefined,
  ): void {
    this.open.delete(writer);
    const [end, digest] = [marker?.groupSequenceNumber, marker?.writerGroupDigest];
    this.sequencer.put({
      presenter: this,
      writer,
      samples,
      whole,
      isSet: true,
      position: groupSet,
      end,
      digest,
    });
  }
}
