import { isAdaptive, isBookkeeping } from '../../dcps/diagnostics/index.js';
import {
  explainMismatch,
  primaryOf,
  type DomainParticipant,
  type EndpointData,
  type Guid,
} from '../../dcps/index.js';
import { explainUnassignable, type TypeSupport } from '../../xtypes/index.js';

/** Discovery comes in bursts, and pages need hear of each only once. */
const SETTLE = 100;

/** Tells why any writer and reader of the domain do not match, and when that may have changed. */
export class Matches {
  private readonly listeners = new Set<() => void>();
  /** Undefined while a type is on its way, and if it cannot be had. */
  private readonly types = new WeakMap<EndpointData, TypeSupport | undefined>();
  private twins: Map<Guid, EndpointData[]> | undefined;
  private own: Set<string> | undefined;
  private timer: { cancel(): void } | undefined;

  constructor(readonly participant: DomainParticipant) {
    participant.discovery.on('endpoint', this.touch).on('participant', this.touch);
  }

  /** Until the returned function is called. */
  onChange(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  readonly touch = (): void => {
    this.twins = this.own = undefined;
    if (this.listeners.size === 0) return;
    this.timer ??= this.participant.clock.setTimer(SETTLE, () => {
      this.timer = this.twins = this.own = undefined;
      for (const listener of this.listeners) listener();
    });
  };

  /** The endpoints of one topic or all. A twin counts as a part of its writer. */
  endpoints(topic?: string): EndpointData[] {
    return this.participant.discovery
      .endpoints(topic)
      .filter((endpoint) => !primaryOf(endpoint) && !isBookkeeping(endpoint));
  }

  /** Empty if they match. Undefined if they were never meant to: a selection has a reader for each kind of writer. */
  problems(writer: EndpointData, reader: EndpointData): string[] | undefined {
    const problems = this.explain(writer, reader);
    return problems.length > 0 && isAdaptive(reader) ? undefined : problems;
  }

  close(): void {
    this.participant.discovery.off('endpoint', this.touch).off('participant', this.touch);
    this.listeners.clear();
    this.timer?.cancel();
  }

  private explain(writer: EndpointData, reader: EndpointData): string[] {
    if (this.twinsOf(writer).some((twin) => explainMismatch(twin, reader).length === 0)) return [];
    const mismatches = explainMismatch(writer, reader);
    if (mismatches.length === 0) return this.typeProblems(writer, reader);
    // Beside another policy, the representation is seldom the cause: a twin may come and see to it.
    const causes = mismatches.filter(({ policy }) => policy !== 'dataRepresentation');
    return (causes.length > 0 ? causes : mismatches).map(({ message }) => message);
  }

  private twinsOf(writer: EndpointData): EndpointData[] {
    if (!this.twins) {
      this.twins = new Map();
      for (const endpoint of this.participant.discovery.endpoints()) {
        const primary = primaryOf(endpoint);
        if (primary) this.twins.set(primary, [endpoint, ...(this.twins.get(primary) ?? []).slice(0, 1)]);
      }
    }
    return this.twins.get(writer.guid) ?? [];
  }

  private typeProblems(writer: EndpointData, reader: EndpointData): string[] {
    if (!writer.typeInformation || !reader.typeInformation || this.knownToMatch(writer, reader)) return [];
    const [written, read] = [this.typeOf(writer), this.typeOf(reader)];
    const problem =
      written && read && explainUnassignable(read.type, written.type, reader.qos.typeConsistency);
    return problem ? [`Topic ${JSON.stringify(writer.topicName)}: ${problem}`] : [];
  }

  /** Our own endpoints also match some types that differ only in how they are described. */
  private knownToMatch(writer: EndpointData, reader: EndpointData): boolean {
    const { participant } = this;
    this.own ??= new Set([
      ...participant.writers().flatMap((it) => it.matchedReaders().map(({ guid }) => it.guid + guid)),
      ...participant.readers().flatMap((it) => it.matchedWriters().map(({ guid }) => guid + it.guid)),
    ]);
    return this.own.has(writer.guid + reader.guid);
  }

  private typeOf(endpoint: EndpointData): TypeSupport | undefined {
    if (this.types.has(endpoint)) return this.types.get(endpoint);
    this.types.set(endpoint, undefined);
    const learn = (type: TypeSupport): void => {
      this.types.set(endpoint, type);
      this.touch();
    };
    // Without a type the names decide, and those have been compared.
    this.participant.resolveType(endpoint).then(learn, () => undefined);
    return undefined;
  }
}
