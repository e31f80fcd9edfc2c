import type { RtpsWriter } from '../../rtps/index.js';
import type { InstanceKey, SampleCodec } from '../../xtypes/index.js';
import { AlarmQueue } from '../core/alarm-queue.js';
import type { Context } from '../core/context.js';
import { Deadlines } from '../core/deadlines.js';
import { OutOfResourcesError } from '../core/errors.js';
import { KeyTable } from '../core/key-table.js';
import { Queue } from '../core/queue.js';
import type { InstanceHandle } from '../core/statuses.js';
import type { Resolved, WriterOptions } from '../qos/options.js';
import type { CoherentSet } from './coherent-set.js';

/** What a durable keep-all writer holds when `resourceLimits.maxSamples` sets no limit. */
const DEFAULT_MAX_DURABLE_SAMPLES = 1_000_000;
/** Unregistered instances whose changes wait for a slow reader. */
const MAX_RETIRING = 65_536;

export class WriterInstance {
  follower: WriterInstance | undefined | null = undefined;
  renewedAt = -1;
  disposed = false;
  /** Its newest change, which is all that a history of depth 1 needs. */
  last = 0;
  /** Oldest first; some may have left the history already. */
  changes: Queue<number> | undefined = undefined;
  /** How many of its changes are counted in `held`. */
  count = 0;

  constructor(
    readonly key: InstanceKey,
    readonly handle: InstanceHandle,
    readonly keyValue: unknown,
  ) {}
}

export interface HistoryListener {
  onDeadlineMissed(instance: WriterInstance, periods: number): void;
  /** A change that late joiners would have had was dropped to make room. */
  onDisplaced(): void;
  onExpired(): void;
}

/** A writer's instances, and which of its changes the engine keeps: HISTORY, RESOURCE_LIMITS and LIFESPAN. */
export class WriterHistory {
  readonly instances = new KeyTable<WriterInstance>();
  readonly deadlines: Deadlines<WriterInstance>;
  /** Whether a write may have to wait for room. */
  readonly limited: boolean;
  private readonly byHandle = new Map<InstanceHandle, WriterInstance>();
  private readonly depth: number;
  private readonly durable: boolean;
  private readonly maxSamples: number;
  private readonly maxPerInstance: number;
  private readonly maxInstances: number;
  /** Whether the limit for each instance is the depth that late joiners are meant to get. */
  private readonly keepsLatest: boolean;
  /** The changes in the history, if limits need them counted. */
  private readonly held = new Map<number, WriterInstance>();
  private readonly sets = new Map<number, CoherentSet>();
  private readonly retiring = new Queue<{ sequenceNumber: number; instance?: WriterInstance }>();
  private readonly expiries: AlarmQueue<number>;
  private oldest = 1;
  private nextHandle = 1;

  constructor(
    private readonly engine: RtpsWriter,
    private readonly codec: SampleCodec,
    qos: Resolved<WriterOptions>,
    context: Context,
    private readonly listener: HistoryListener,
  ) {
    const { maxSamples, maxSamplesPerInstance, maxInstances } = qos.resourceLimits;
    this.depth = qos.history === 'keep-all' ? 0 : qos.history;
    this.durable = qos.durability !== 'volatile';
    const endless = this.durable && this.depth === 0 && maxSamples === Infinity;
    this.maxSamples = endless ? DEFAULT_MAX_DURABLE_SAMPLES : maxSamples;
    this.maxPerInstance = this.depth === 0 ? maxSamplesPerInstance : Infinity;
    this.maxInstances = maxInstances;
    this.keepsLatest = this.maxPerInstance === qos.durabilityService.history;
    this.limited = Math.min(this.maxSamples, this.maxPerInstance, maxInstances) !== Infinity;
    this.deadlines = new Deadlines(context.clock, listener.onDeadlineMissed);
    this.deadlines.period = qos.deadline;
    this.expiries = new AlarmQueue(context.clock, (sequenceNumber) => {
      this.drop(sequenceNumber);
      listener.onExpired();
    });
  }

  find(value: unknown): WriterInstance | undefined {
    return this.instances.get(this.codec.instanceKey(value));
  }

  withHandle(handle: InstanceHandle): WriterInstance | undefined {
    return this.byHandle.get(handle);
  }

  register(value: unknown): WriterInstance {
    const key = this.codec.instanceKey(value);
    return this.instances.get(key) ?? this.create(key, value);
  }

  /** Makes room for one more change if acknowledged ones can give way. Throws if waiting would not help. */
  makeRoom(value: unknown): boolean {
    const instance = this.find(value);
    if (!instance) this.checkInstanceLimit();
    else if (this.depth > 0 && instance.count >= this.depth) return true;
    else if (instance.count >= this.maxPerInstance) return this.displace(this.oldestOf(instance));
    return this.held.size < this.maxSamples || this.displace(this.oldestHeld());
  }

  add(instance: WriterInstance, sequenceNumber: number): void {
    const { depth } = this;
    if (depth === 1) {
      if (instance.last !== 0) this.drop(instance.last);
      instance.last = sequenceNumber;
    } else if (depth > 1 || this.limited) {
      const changes = (instance.changes ??= new Queue());
      if (depth === 0) this.oldestOf(instance);
      else if (changes.length >= depth) this.drop(changes.shift()!);
      changes.push(sequenceNumber);
    }
    if (!this.limited) return;
    this.held.set(sequenceNumber, instance);
    instance.count++;
  }

  /** `due` is on the monotonic clock. */
  expireAt(sequenceNumber: number, due: number): void {
    this.expiries.set(sequenceNumber, due);
  }

  joinSet(sequenceNumber: number, set: CoherentSet): void {
    // Otherwise changes and markers alike go when they are acknowledged.
    if (this.depth === 0 && !this.durable) return;
    set.hold();
    this.sets.set(sequenceNumber, set);
  }

  /** Its changes go once the readers have the last one, which is `sequenceNumber`. */
  unregister(instance: WriterInstance, sequenceNumber: number): void {
    this.instances.delete(instance);
    this.byHandle.delete(instance.handle);
    this.deadlines.stop(instance);

    this.retire(sequenceNumber, instance);
  }

  retire(sequenceNumber: number, instance?: WriterInstance): void {
    if (this.depth === 0 && !this.durable) return;
    this.retiring.push({ sequenceNumber, instance });
    this.prune();
  }

  /** Lets go of what was kept only until it was acknowledged. */
  prune(): void {
    const { acknowledged } = this.engine;
    const { retiring } = this;
    while (
      retiring.length > MAX_RETIRING ||
      (retiring.length > 0 && retiring.peek()!.sequenceNumber <= acknowledged)
    ) {
      const { sequenceNumber, instance } = retiring.shift()!;
      while (instance?.changes?.length) this.drop(instance.changes.shift()!);
      this.drop(sequenceNumber);
    }
    if (this.durable) return;
    if (this.expiries.size > 0) for (let n = this.oldest; n <= acknowledged; n++) this.expiries.cancel(n);
    while (this.held.size > 0 && this.oldestHeld() <= acknowledged) this.drop(this.oldest);
    this.oldest = Math.max(this.oldest, acknowledged + 1);
  }

  close(): void {
    this.deadlines.close();
    this.expiries.clear();
    this.instances.clear();
    this.byHandle.clear();
    this.held.clear();
  }

  private create(key: InstanceKey, value: unknown): WriterInstance {
    this.checkInstanceLimit();
    const instance = new WriterInstance(key, this.nextHandle++, this.codec.keyValue(value));
    this.instances.add(instance);
    this.byHandle.set(instance.handle, instance);
    return instance;
  }

  private checkInstanceLimit(): void {
    if (this.instances.size < this.maxInstances) return;
    throw new OutOfResourcesError(
      `The writer has resourceLimits.maxInstances (${this.maxInstances}) instances: unregister one, or raise the limit`,
    );
  }

  private displace(sequenceNumber: number): boolean {
    if (sequenceNumber > this.engine.acknowledged) return false;
    this.drop(sequenceNumber);
    if (this.durable && !this.keepsLatest) this.listener.onDisplaced();
    return true;
  }

  private oldestHeld(): number {
    while (!this.held.has(this.oldest)) this.oldest++;
    return this.oldest;
  }

  private oldestOf({ changes }: WriterInstance): number {
    while (changes!.length > 0 && !this.held.has(changes!.peek()!)) changes!.shift();
    return changes!.peek() ?? 0;
  }

  private drop(sequenceNumber: number): void {
    this.engine.remove(sequenceNumber);
    this.expiries.cancel(sequenceNumber);
    const instance = this.limited ? this.held.get(sequenceNumber) : undefined;
    if (instance) {
      instance.count--;
      this.held.delete(sequenceNumber);
    }
    const set = this.sets.size > 0 ? this.sets.get(sequenceNumber) : undefined;
    if (set) {
      this.sets.delete(sequenceNumber);
      set.release();
    }
  }
}
