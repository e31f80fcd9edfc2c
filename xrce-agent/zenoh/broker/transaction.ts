/** Declarations take effect together, at their Commit, or not at all (draft §2.2). */
import { isDeepStrictEqual } from 'node:util';
import {
  Status,
  type Declaration,
  type Nat,
  type Property,
  type Schedule,
  type SubscriptionMode,
} from '../wire/messages.js';
import { describeDeclared, Refusal, type Description } from './description.js';
import type { BrokerContext } from './settings.js';

export type Change = Exclude<Declaration, { kind: 'commit' | 'result' }>;

export interface SubscriberTerms {
  description: Description;
  mode: SubscriptionMode;
  schedule: Schedule | undefined;
}

/** All that one id means in a session. Each part is replaced, never changed. */
export interface Meaning {
  name: Description;
  /** False for an id that is used without a declaration. */
  declared: boolean;
  global: boolean;
  publisher?: Description;
  subscriber?: SubscriberTerms;
}

/** Selections whose ids hold for every session, with the number of sessions that use each. */
export type GlobalSelections = Map<Nat, { name: Description; users: number }>;

export const DECLARATION_COST = 512;
const MAX_ID = 2n ** 63n - 1n;

const isSelectionId = (id: Nat): boolean => (typeof id === 'number' ? id % 2 === 1 : id % 2n === 1n);

function checkId(id: Nat, selection = isSelectionId(id)): void {
  if (id > 0 && id <= MAX_ID && isSelectionId(id) === selection) return;
  const form = selection ? "a selection's id is odd" : "a resource's id is even, positive";
  throw new Refusal(Status.invalid, id, `${form} and below 2^63`);
}

export function sizeOf({
  text = '',
  uri = text,
  properties = [],
}: {
  text?: string;
  uri?: string;
  properties?: Property[];
}): number {
  const bytes = properties.reduce((sum, { value }) => sum + 64 + value.length, uri.length);
  return DECLARATION_COST * (1 + Math.floor(bytes / DECLARATION_COST));
}

export function costOf(meaning: Meaning | undefined): number {
  if (!meaning) return 0;
  const { name, publisher, subscriber } = meaning;
  return (
    sizeOf(name) + (publisher ? sizeOf(publisher) : 0) + (subscriber ? sizeOf(subscriber.description) : 0)
  );
}

/** What an id stands for if it was not declared: zhe's small clients have no URIs at all. */
export function anonymousName(id: Nat, { options }: BrokerContext): Description {
  checkId(id, false);
  return describeDeclared(id, options.resourceIds?.[Number(id)] ?? `xrce://id/${id}`, [], options.types);
}

/** Works out what the ids would mean after some declarations, and changes nothing. */
export class Transaction {
  /** Undefined for an id that is forgotten. */
  readonly outcome = new Map<Nat, Meaning | undefined>();
  /** Each new id of a Binding that takes over a subscriber, with the id that had it. */
  readonly moves = new Map<Nat, Nat>();

  constructor(
    private readonly present: ReadonlyMap<Nat, Meaning>,
    private readonly globals: GlobalSelections,
    private readonly context: BrokerContext,
  ) {}

  /** Throws a Refusal. zhe may send a Publisher ahead of its Resource, so an id's first Resource goes first. */
  run(changes: readonly Change[]): void {
    const forgotten = new Set<Nat>();
    const others = changes.filter((change) => {
      if (change.kind === 'forget-resource') forgotten.add(change.id);
      if (change.kind !== 'resource' || forgotten.has(change.id)) return true;
      this.apply(change);
      return false;
    });
    for (const change of others) this.apply(change);
  }

  private meaning(id: Nat): Meaning | undefined {
    return this.outcome.has(id) ? this.outcome.get(id) : this.present.get(id);
  }

  private apply(change: Change): void {
    const { id } = change;
    switch (change.kind) {
      case 'resource':
      case 'selection': {
        checkId(id, change.kind === 'selection');
        const name = describeDeclared(id, change.uri, change.properties, this.context.options.types);
        if (change.kind === 'resource' && name.selection.predicate !== undefined) {
          throw new Refusal(Status.invalid, id, 'a resource has no predicate; declare a selection');
        }
        return this.name(id, name, change.kind === 'selection' && change.global);
      }
      case 'binding':
        return this.bind(id, change.newId, change.global);
      case 'publisher': {
        const meaning = this.inUse(id);
        const publisher = this.refined(id, meaning.name, change.properties);
        if (publisher.selection.markers.length > 1)
          throw new Refusal(Status.invalid, id, 'a publisher has one durability');
        return void this.outcome.set(id, { ...meaning, publisher: keep(meaning.publisher, publisher) });
      }
      case 'subscriber':
        return this.subscribe(change);
      default:
        return this.forget(change.kind, id);
    }
  }

  private name(id: Nat, name: Description, global: boolean): void {
    const meaning = this.meaning(id);
    const rival = [meaning?.name, global ? this.globals.get(id)?.name : undefined].find(
      (other) => other && (other.uri !== name.uri || !isDeepStrictEqual(other.properties, name.properties)),
    );
    if (rival) {
      throw new Refusal(
        Status.conflict,
        id,
        `it stands for ${rival.uri} already${rival.uri === name.uri ? ', with other properties' : ''}`,
      );
    }
    this.outcome.set(id, { name, ...meaning, declared: true, global: global || meaning?.global === true });
  }

  /** Data for the old id's subscriber then comes under the new id. Both ids name the selection. */
  private bind(id: Nat, newId: Nat, global: boolean): void {
    checkId(id, true);
    checkId(newId, true);
    const { subscriber, ...old } = this.inUse(id);
    this.name(newId, old.name, global);
    const bound = this.meaning(newId) as Meaning;
    if (!subscriber || id === newId) return;
    this.outcome.set(id, old);
    if (bound.subscriber) return;
    this.outcome.set(newId, { ...bound, subscriber });
    this.moves.set(newId, this.moves.get(id) ?? id);
  }

  private subscribe({ id, mode, schedule, properties }: Change & { kind: 'subscriber' }): void {
    if (typeof mode === 'number')
      throw new Refusal(Status.unsupported, id, `the subscription mode ${mode} is unknown`);
    if (schedule && !(schedule.duration > 0 && schedule.duration < schedule.period)) {
      throw new Refusal(Status.invalid, id, 'the duration must be above 0 and below the period');
    }
    const meaning = this.inUse(id);
    const description = keep(meaning.subscriber?.description, this.refined(id, meaning.name, properties));
    const before = meaning.subscriber;
    const same =
      before?.description === description &&
      before.mode === mode &&
      isDeepStrictEqual(before.schedule, schedule);
    this.outcome.set(id, { ...meaning, subscriber: same ? before : { description, mode, schedule } });
  }

  private forget(kind: Extract<Change['kind'], `forget-${string}`>, id: Nat): void {
    const whole = kind === 'forget-resource' || kind === 'forget-selection';
    checkId(id, whole ? kind === 'forget-selection' : undefined);
    const meaning = this.meaning(id);
    if (!meaning) return;
    const rest = { ...meaning, [kind === 'forget-publisher' ? 'publisher' : 'subscriber']: undefined };
    this.outcome.set(id, !whole && (rest.declared || rest.publisher || rest.subscriber) ? rest : undefined);
  }

  private inUse(id: Nat): Meaning {
    checkId(id);
    const meaning = this.meaning(id);
    if (meaning) return meaning;
    if (!isSelectionId(id)) return { name: anonymousName(id, this.context), declared: false, global: false };
    const name = this.globals.get(id)?.name;
    if (!name) throw new Refusal(Status.invalid, id, 'no selection has this id');
    return { name, declared: false, global: true };
  }

  /** The properties of a publisher or subscriber come before those of its resource. */
  private refined(id: Nat, name: Description, properties: Property[]): Description {
    if (properties.length === 0) return name;
    return describeDeclared(id, name.text, [...properties, ...name.properties], this.context.options.types);
  }
}

/** A repeated declaration leaves things as they are. */
function keep(before: Description | undefined, now: Description): Description {
  return before?.uri === now.uri && isDeepStrictEqual(before.properties, now.properties) ? before : now;
}
