import type { Session } from '../session/session.js';
import type { Declaration, Declare, Nat } from '../wire/messages.js';
import { PropertyId, textProperty } from '../wire/properties.js';
import type { ZenohSample } from './entities.js';

/** One publisher or subscriber, with the resource or selection that it alone uses. */
export interface Declared {
  id: number;
  uri: string;
  /** The URI without its predicate. */
  resource: string;
  conduit: number;
  declarations: Declaration[];
  /** That of the latest Result; undefined while one is awaited. */
  status: number | undefined;
  matched: boolean;
  listener?: (sample: ZenohSample) => void;
  received: number;
  pullsSent: number;
  pullsEnded: number;
}

/** The broker declares no more than 4096 at a time. */
const MAX_BROKER_RESOURCES = 65_536;

/** What a client has declared, so that a new session can be told it again, and what the broker has declared to it. */
export class Declarations {
  readonly own = new Map<Nat, Declared>();
  /** The resources that a `prid` names. */
  readonly brokers = new Map<Nat, Omit<ZenohSample, 'payload'>>();
  /** For each conduit, who awaits a Result; they come in order. */
  private awaited = new Map<number, ((status: number) => void)[]>();
  private readonly nextIds = [2, 1];
  private nextCommit = 0;
  private session: Session | undefined;

  constructor(private readonly onChange: () => void) {}

  /** Whether every commit has its Result. */
  get settled(): boolean {
    return [...this.awaited.values()].every((results) => results.length === 0);
  }

  newId(selection: boolean): number {
    const id = this.nextIds[Number(selection)];
    this.nextIds[Number(selection)] += 2;
    return id;
  }

  add(entity: Declared): void {
    this.own.set(entity.id, entity);
    this.declare(entity);
  }

  /** Forgetting a resource or selection forgets its publisher and subscriber too. */
  remove({ id, conduit }: Declared): void {
    if (!this.own.delete(id)) return;
    this.commit(
      conduit,
      [{ kind: id % 2 === 0 ? 'forget-resource' : 'forget-selection', id }],
      () => undefined,
    );
  }

  startOver(session: Session): void {
    this.session = session;
    this.awaited = new Map();
    this.brokers.clear();
    for (const entity of this.own.values()) {
      entity.pullsEnded = entity.pullsSent;
      entity.matched = false;
      this.declare(entity);
    }
  }

  onDeclare({ declarations }: Declare, conduit: number): void {
    for (const declaration of declarations) {
      if (declaration.kind === 'result') {
        this.awaited.get(conduit)?.shift()?.(declaration.status);
      } else if (declaration.kind === 'subscriber' || declaration.kind === 'forget-subscriber') {
        const entity = this.own.get(declaration.id);
        if (entity) entity.matched = declaration.kind === 'subscriber';
      } else if (declaration.kind === 'resource') {
        if (this.brokers.size >= MAX_BROKER_RESOURCES)
          this.brokers.delete(this.brokers.keys().next().value as Nat);
        const typeName = textProperty(declaration.properties, PropertyId.typeName);
        this.brokers.set(declaration.id, {
          resource: declaration.uri,
          ...(typeName !== undefined && { typeName }),
        });
      } else if (declaration.kind === 'forget-resource') {
        this.brokers.delete(declaration.id);
      }
    }
    this.onChange();
  }

  private declare(entity: Declared): void {
    entity.status = undefined;
    this.commit(entity.conduit, entity.declarations, (status) => (entity.status = status));
  }

  private commit(conduit: number, declarations: Declaration[], onResult: (status: number) => void): void {
    const results = this.awaited.get(conduit) ?? [];
    this.awaited.set(conduit, results);
    results.push(onResult);
    this.session
      ?.conduit(conduit)
      .declare([...declarations, { kind: 'commit', commitId: this.nextCommit++ & 0xff }], false);
  }
}
