import type { Guid, Presentation } from '../../rtps/index.js';
import type { Context } from '../core/context.js';
import { Queue } from '../core/queue.js';
import type { CachedSample, MatchedWriter } from './cached.js';
import type { Presenter } from './presenter.js';
import { RemoteGroup } from './remote-group.js';

/** What one reader has of one change, or of one coherent set, from one writer. */
export interface Part {
  presenter: Presenter;
  writer: MatchedWriter;
  samples: CachedSample[];
  isSet: boolean;
  whole: boolean;
  /** The group sequence numbers at which the change or set starts and ends, if the publisher gave them. */
  position: number | undefined;
  end: number | undefined;
  /** Of the publisher's writers when the set ended. */
  digest?: string;
}

/** PRESENTATION for a subscriber (DDS 1.4 §2.2.3.6): decides when what its readers received becomes visible. */
export class Sequencer {
  private readonly groups = new Map<Guid, RemoteGroup>();
  private readonly groupOfWriter = new Map<MatchedWriter, RemoteGroup>();
  private readonly ready = new Queue<() => void>();
  private scheduled = false;
  private frozen = false;

  constructor(
    private readonly context: Context,
    private readonly presentation: Presentation,
  ) {}

  addWriter(writer: MatchedWriter): void {
    if (this.presentation.accessScope !== 'group') return;
    const guid = writer.data.groupGuid ?? writer.data.participant.guid;
    const group =
      this.groups.get(guid) ??
      new RemoteGroup(guid, this.context, this.presentation.orderedAccess, this.release);
    this.groups.set(guid, group);
    this.groupOfWriter.set(writer, group);
    group.addWriter(writer);
  }

  removeWriter(writer: MatchedWriter): void {
    const group = this.groupOfWriter.get(writer);
    this.groupOfWriter.delete(writer);
    if (group?.removeWriter(writer) === 0) this.groups.delete(group.guid);
  }

  put(part: Part): void {
    const group = this.groupOfWriter.get(part.writer);
    if (group && part.position !== undefined) group.put(part);
    else this.release([part], part.whole);
  }

  /** Runs a step once all that is ready now has become visible. */
  afterReady(step: () => void): void {
    this.ready.push(step);
    this.schedule();
  }

  /** Between `beginAccess` and `endAccess` nothing new becomes visible. */
  freeze(frozen: boolean): void {
    this.frozen = frozen;
    this.schedule();
  }

  private readonly release = (parts: Part[], whole: boolean): void => {
    if (!whole) for (const { presenter, samples } of parts) presenter.discard(samples);
    else if (parts.some(({ samples }) => samples.length > 0)) {
      const steps = parts.length > 1 && this.presentation.orderedAccess ? inGroupOrder(parts) : parts;
      this.afterReady(() => steps.forEach((part) => part.presenter.commit(part)));
    }
  };

  private schedule(): void {
    if (this.scheduled || this.frozen || this.ready.length === 0) return;
    this.scheduled = true;
    this.context.dispatcher.post(this.step);
  }

  /** One at a time, so that listeners have their turn between two sets. */
  private readonly step = (): void => {
    if (!this.frozen) this.ready.shift()?.();
    this.scheduled = false;
    this.schedule();
  };
}

function inGroupOrder(parts: Part[]): Part[] {
  const positionOf = ({ samples: [sample] }: Part): number => sample.marks?.groupSequenceNumber ?? 0;
  return parts
    .flatMap((part) => part.samples.map((sample) => ({ ...part, samples: [sample] })))
    .sort((a, b) => positionOf(a) - positionOf(b));
}
