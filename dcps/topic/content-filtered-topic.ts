import type { ContentFilterProperty } from '../../rtps/index.js';
import type { DynamicType } from '../../xtypes/index.js';
import { AlreadyClosedError, badParameter, PreconditionError, show } from '../core/errors.js';
import { compileFilter, type Filter } from '../filter/index.js';
import { checkName, type Topic, type TopicBinding } from './topic.js';

export const SQL_FILTER_CLASS = 'DDSSQL';

/** Checks what a filter or a query is made from, and returns the type to compile it for. */
export function filterType(
  topic: TopicBinding,
  expression: string,
  parameters: readonly string[],
): DynamicType {
  if (typeof expression !== 'string') throw badParameter('The expression', 'a string', expression);
  if (!Array.isArray(parameters) || parameters.some((parameter) => typeof parameter !== 'string')) {
    throw badParameter('The parameters', 'a list of strings', parameters);
  }
  if (!topic.model) throw new PreconditionError(`The topic ${show(topic.name)} has no type to filter by`);
  return topic.model;
}

/** The samples of a topic that pass a filter. Writers that know the filter do not send the others. */
export class ContentFilteredTopic<T = unknown, Input = T> {
  readonly name: string;
  readonly relatedTopic: Topic<T, Input>;
  /** @internal */
  filter!: Filter;
  #expression = '';
  #parameters: readonly string[] = [];
  #closed = false;

  /** @internal */
  constructor(name: string, topic: Topic<T, Input>, expression: string, parameters: readonly string[]) {
    this.name = checkName('A topic name', name);
    this.relatedTopic = topic;
    this.setExpression(expression, parameters);
  }

  get expression(): string {
    return this.#expression;
  }

  get parameters(): readonly string[] {
    return this.#parameters;
  }

  /** Applies to samples that arrive from now on. Throws a `FilterError`, and then nothing has changed. */
  setParameters(parameters: readonly string[]): void {
    this.setExpression(this.#expression, parameters);
  }

  /** As `setParameters`, with a new expression. */
  setExpression(expression: string, parameters: readonly string[] = []): void {
    this.assertOpen();
    const { binding } = this.relatedTopic;
    this.filter = compileFilter(filterType(binding, expression, parameters), expression, parameters);
    this.#expression = expression;
    this.#parameters = Object.freeze([...parameters]);
    for (const user of binding.users) if (user.filteredBy === this) user.announce();
  }

  /** Refuses new readers and new parameters. The readers that exist keep the filter. */
  close(): void {
    this.#closed = true;
  }

  /** @internal */
  assertOpen(): void {
    if (this.#closed) throw new AlreadyClosedError(`The filtered topic ${show(this.name)}`);
  }

  /** @internal */
  describe(): ContentFilterProperty | undefined {
    if (this.#expression.trim() === '') return undefined;
    return {
      filteredTopicName: this.name,
      relatedTopicName: this.relatedTopic.name,
      filterClassName: SQL_FILTER_CLASS,
      expression: this.#expression,
      parameters: [...this.#parameters],
    };
  }
}
