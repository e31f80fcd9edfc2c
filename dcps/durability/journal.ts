import type { Clock } from '../../rtps/index.js';
import type { Store } from './store/level-store.js';
import type { StoreError } from './store/store-error.js';

/** Called as a commit is put together. What it returns is called once that commit is on the disk. */
export type Checkpoint = () => () => void;

/** Gathers what changes while one commit is under way into the next, so that many samples share a sync. */
export class Journal {
  /** What the next commit holds. */
  bytes = 0;
  /** After this nothing is written, as LevelDB's log may end in half a record. */
  failure: StoreError | undefined;
  private changes = new Map<string, Buffer | undefined>();
  private checkpoints = new Set<Checkpoint>();
  private running: Promise<void> | undefined;
  private scheduled = false;
  private closed = false;

  constructor(
    private readonly store: Store,
    private readonly clock: Clock,
    private readonly listener: { onCommitted(): void; onFailure(error: StoreError): void },
  ) {}

  /** An undefined value deletes the record. */
  set(key: string, value: Buffer | undefined): void {
    if (this.failure) return;
    this.changes.set(key, value);
    this.bytes += 128 + (value?.length ?? 0);
    this.schedule();
  }

  enlist(checkpoint: Checkpoint): void {
    if (this.failure) return;
    this.checkpoints.add(checkpoint);
    this.schedule();
  }

  /** Writes what is left. */
  async close(): Promise<void> {
    await this.run();
    this.closed = true;
    await this.store.close();
  }

  private schedule(): void {
    if (this.scheduled || this.running) return;
    this.scheduled = true;
    this.clock.defer(() => {
      this.scheduled = false;
      void this.run();
    });
  }

  private get due(): boolean {
    return !this.failure && !this.closed && this.changes.size + this.checkpoints.size > 0;
  }

  private run(): Promise<void> | undefined {
    if (!this.running && this.due) this.running = Promise.resolve().then(() => this.commitAll());
    return this.running;
  }

  private async commitAll(): Promise<void> {
    while (this.due) {
      const confirmations = [...this.checkpoints].map((checkpoint) => checkpoint());
      const { changes } = this;
      this.checkpoints = new Set();
      this.changes = new Map();
      this.bytes = 0;
      try {
        await this.store.commit(changes);
      } catch (error) {
        this.listener.onFailure((this.failure = error as StoreError));
        break;
      }
      for (const confirm of confirmations) confirm();
      this.listener.onCommitted();
    }
    this.running = undefined;
  }
}
