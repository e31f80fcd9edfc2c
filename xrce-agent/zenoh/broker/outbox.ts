import type { Budget } from '../session/budget.js';
import type { Conduit, Session } from '../session/session.js';
import type { Nat } from '../wire/messages.js';
import type { Origin } from './router.js';
import type { BrokerContext } from './settings.js';

/** Clients count up from 2, so these seldom meet theirs, and are still short. */
const FIRST_ID = 64;
const MAX_IDS = 4096;

interface Announced {
  id: number;
  /** For each conduit that it was declared on, whether the client has acknowledged that. */
  conduits: Map<Conduit, boolean>;
}

export interface ClientTraits {
  /** zhe has no fragments, batches or `prid`. */
  zhe: boolean;
  /** It gave the `resumable` property, and knows our additions. */
  resumable: boolean;
}

/** What the subscribers of one session share: turns at its windows, and the ids of the resources that it is sent. */
export class Outbox {
  private readonly turns = new Map<Conduit, Set<() => void>>();
  private readonly byUri = new Map<string, Announced>();
  private readonly uris = new Map<Nat, string>();
  private nextId = FIRST_ID;
  private serving = false;

  constructor(
    readonly context: BrokerContext,
    readonly session: Session,
    readonly traits: ClientTraits,
    /** For queued samples. */
    readonly budget: Budget,
    /** Names the client in logs. */
    readonly label: () => string,
    private readonly isTaken: (id: Nat) => boolean,
  ) {}

  /** Calls back when the conduit has room. Those who wait take turns. */
  awaitTurn(conduit: Conduit, turn: () => void): void {
    const turns = this.turns.get(conduit) ?? new Set();
    this.turns.set(conduit, turns.add(turn));
    this.serve(conduit);
  }

  cancelTurn(conduit: Conduit, turn: () => void): void {
    this.turns.get(conduit)?.delete(turn);
  }

  serve(conduit: Conduit): void {
    const turns = this.turns.get(conduit);
    if (!turns || this.serving) return;
    this.serving = true;
    try {
      for (const turn of turns) {
        if (!conduit.sender.ready) break;
        turns.delete(turn);
        turn();
      }
    } finally {
      this.serving = false;
    }
  }

  /** The id under which the client knows a resource. Its declaration goes first if need be. */
  idOf(origin: Origin, conduit: Conduit): number {
    const { uri, properties } = origin;
    let announced = this.byUri.get(uri);
    if (!announced) {
      if (this.byUri.size >= MAX_IDS) this.forgetOldest();
      while (this.isTaken(this.nextId)) this.nextId += 2;
      announced = { id: this.nextId, conduits: new Map() };
      this.nextId += 2;
      this.byUri.set(uri, announced);
      this.uris.set(announced.id, uri);
    }
    const { id, conduits } = announced;
    if (conduits.has(conduit)) return id;
    conduits.set(conduit, false);
    conduit.declare([{ kind: 'resource', id, uri, properties }], true, () => conduits.set(conduit, true));
    return id;
  }

  /** Whether a best-effort sample could name the resource, which it cannot until the declaration has arrived. */
  isKnown({ uri }: Origin, conduit: Conduit): boolean {
    return this.byUri.get(uri)?.conduits.get(conduit) === true;
  }

  /** The client has given an id a meaning of its own. The resource that had it gets another when next needed. */
  yieldId(id: Nat): void {
    const uri = this.uris.get(id);
    if (uri !== undefined && this.uris.delete(id)) this.byUri.delete(uri);
  }

  private forgetOldest(): void {
    const [{ id, conduits }] = this.byUri.values();
    for (const conduit of conduits.keys()) conduit.declare([{ kind: 'forget-resource', id }], true);
    this.yieldId(id);
  }
}
