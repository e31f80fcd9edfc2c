import { Condition } from '../core/conditions.js';
import { compileQuery } from '../filter/index.js';
import { filterType } from '../topic/content-filtered-topic.js';
import type { AnyReader } from './data-reader.js';
import { EVERYTHING, stateBits, type Criteria, type StateMask } from './selection.js';

/** Triggered while the reader has a sample in the given states. */
export class ReadCondition extends Condition {
  readonly reader: AnyReader;
  /** @internal */
  readonly criteria: Criteria;

  /** @internal */
  constructor(reader: AnyReader, states: StateMask) {
    super();
    this.reader = reader;
    this.criteria = { ...EVERYTHING, states: stateBits(states) };
    this.timers = reader.context.clock;
  }

  get triggerValue(): boolean {
    return this.reader.conditions.has(this) && this.reader.holds(this.criteria);
  }

  /** Detaches it from its reader and from every WaitSet. */
  close(): void {
    this.reader.conditions.delete(this);
    for (const waitSet of this.waitSets) waitSet.detach(this);
  }
}

/** A read condition that also has a filter, and may have an order, in the DDS SQL subset. */
export class QueryCondition extends ReadCondition {
  readonly expression: string;
  #parameters: readonly string[] = [];

  /** @internal */
  constructor(reader: AnyReader, expression: string, parameters: readonly string[], states: StateMask) {
    super(reader, states);
    this.expression = expression;
    this.setParameters(parameters);
  }

  get parameters(): readonly string[] {
    return this.#parameters;
  }

  /** Throws a `FilterError`, and then nothing has changed. */
  setParameters(parameters: readonly string[]): void {
    const type = filterType(this.reader.topic.binding, this.expression, parameters);
    this.criteria.query = compileQuery(type, this.expression, parameters);
    this.#parameters = Object.freeze([...parameters]);
    this.signal();
  }
}
