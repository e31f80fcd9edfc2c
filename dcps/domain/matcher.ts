import type { Departure, EndpointData, Guid } from '../../rtps/index.js';
import { show } from '../core/errors.js';
import type { Reporter } from '../core/reporter.js';
import {
  incompatiblePolicies,
  partitionMismatch,
  topicKindMismatch,
  type Mismatch,
} from '../qos/compatibility.js';
import type { LocalEndpointType, TypeLookup, TypeVerdict } from '../type-lookup/index.js';
import type { Discovery } from './discovery.js';
import { isService, servesNothing } from './service-mark.js';

/** One of our writers or readers, as matching sees it. */
export interface LocalEndpoint {
  readonly guid: Guid;
  readonly topicName: string;
  readonly type: LocalEndpointType;
  readonly ignoreLocal: boolean;
  /** Called again when a matched endpoint changes. */
  match(remote: EndpointData): void;
  /** May be called for an endpoint that is not matched. */
  unmatch(remote: Guid): void;
  onIncompatibleQos(mismatches: Mismatch[]): void;
  onInconsistentType(): void;
}

interface Pairing {
  /** Why the two were last refused, so that a repeated announcement is not counted again. */
  refusal?: string;
  explanation?: string;
  /** Rises with each evaluation, so that the late verdict of an earlier one is dropped. */
  round: number;
}

type Pairings = Map<Guid, Pairing>;

/** An endpoint, and whose it is. */
export function describeEndpoint({ side, guid, participant }: EndpointData): string {
  const name = participant.name ? ` of ${show(participant.name)}` : '';
  const address = participant.metatrafficUnicast.find(({ kind }) => kind !== 'other')?.address;
  return `${side} ${guid}${name}${address ? ` at ${address}` : ''}`;
}

/** Decides which writers and readers match, and explains each near miss. */
export class Matcher {
  private readonly locals = new Map<Guid, LocalEndpoint>();
  private readonly byTopic = new Map<string, Map<LocalEndpoint, Pairings>>();
  private readonly ignoredEndpoints = new Set<Guid>();
  private readonly ignoredTopics = new Set<string>();

  constructor(
    private readonly discovery: Discovery,
    private readonly types: TypeLookup,
    private readonly reporter: Reporter,
  ) {}

  /** Matching starts when the engine reports the endpoint's announcement. */
  add(local: LocalEndpoint): void {
    this.locals.set(local.guid, local);
    const ofTopic = this.byTopic.get(local.topicName) ?? new Map<LocalEndpoint, Pairings>();
    this.byTopic.set(local.topicName, ofTopic.set(local, new Map()));
  }

  remove(local: LocalEndpoint): void {
    this.locals.delete(local.guid);
    const ofTopic = this.byTopic.get(local.topicName);
    ofTopic?.get(local)?.clear();
    ofTopic?.delete(local);
    if (ofTopic?.size === 0) this.byTopic.delete(local.topicName);
  }

  onEndpoint(endpoint: EndpointData): void {
    const own = this.locals.get(endpoint.guid);
    if (!own && (this.ignoredEndpoints.has(endpoint.guid) || this.ignoredTopics.has(endpoint.topicName)))
      return;
    const known = this.discovery.endpoint(endpoint.guid);
    if (known && known.topicName !== endpoint.topicName) this.onEndpointGone(known, 'left');
    this.discovery.putEndpoint(endpoint);
    // Of a pair within this participant the reader comes first, so that it misses nothing.
    if (own && endpoint.side === 'reader') this.evaluateOwn(own);
    for (const local of this.byTopic.get(endpoint.topicName)?.keys() ?? []) this.evaluate(local, endpoint);
    if (own && endpoint.side === 'writer') this.evaluateOwn(own);
  }

  onEndpointGone({ guid }: EndpointData, how: Departure): void {
    const known = this.discovery.endpoint(guid);
    if (!known) return;
    this.discovery.removeEndpoint(known, how);
    for (const [local, pairings] of this.byTopic.get(known.topicName) ?? []) {
      if (pairings.delete(guid)) local.unmatch(guid);
    }
  }

  ignoreEndpoint(guid: Guid): void {
    this.ignoredEndpoints.add(guid);
    const known = this.discovery.endpoint(guid);
    if (known) this.applyIgnoring(known);
  }

  ignoreTopic(name: string): void {
    this.ignoredTopics.add(name);
    for (const known of this.discovery.endpoints(name)) this.applyIgnoring(known);
  }

  /** What stands between one of our endpoints and the others on its topic, to end a timeout's message. */
  hint(local: LocalEndpoint): string {
    const pairings = this.byTopic.get(local.topicName)?.get(local)?.values() ?? [];
    const explanation = [...pairings].find((pairing) => pairing.explanation)?.explanation;
    return explanation ? `. ${explanation}` : '';
  }

  private applyIgnoring(endpoint: EndpointData): void {
    if (this.locals.has(endpoint.guid)) this.onEndpoint(endpoint);
    else this.onEndpointGone(endpoint, 'left');
  }

  private evaluateOwn(local: LocalEndpoint): void {
    for (const other of this.discovery.endpoints(local.topicName)) this.evaluate(local, other);
  }

  private evaluate(local: LocalEndpoint, remote: EndpointData): void {
    const own = this.discovery.endpoint(local.guid);
    const pairings = this.byTopic.get(local.topicName)?.get(local);
    if (!own || !pairings || own.side === remote.side) return;
    const pairing = pairings.get(remote.guid) ?? { round: 0 };
    pairings.set(remote.guid, pairing);
    const round = ++pairing.round;
    const [writer, reader] = own.side === 'writer' ? [own, remote] : [remote, own];
    if (this.ignores(writer, reader) || servesNothing(writer, reader)) return local.unmatch(remote.guid);

    /** Returns whether the reason is a new one. */
    const refuse = (code: string, reason: string): boolean => {
      local.unmatch(remote.guid);
      // A durability service has a reader for each kind of writer, so its near misses mean nothing.
      if (pairing.refusal === reason || isService(reader)) return false;
      pairing.refusal = reason;
      pairing.explanation = `${reason} (the other side is ${describeEndpoint(remote)})`;
      // The two sides of a pair in this participant word a type's fault differently, and one warning will do.
      const subject = `${writer.guid} ${reader.guid} ${code === 'inconsistent-type' ? '' : reason}`;
      // Partitions are there to keep endpoints apart, so that is counted without a warning.
      if (code === 'partition-mismatch') this.reporter.count(code, pairing.explanation);
      else this.reporter.report(code, subject, pairing.explanation);
      return true;
    };

    const apart = partitionMismatch(writer, reader);
    if (apart) return void refuse('partition-mismatch', apart.message);
    const incompatible = incompatiblePolicies(writer, reader);
    if (incompatible.length > 0) {
      const reason = incompatible.map(({ message }) => message).join('. ');
      if (refuse('incompatible-qos', reason)) local.onIncompatibleQos(incompatible);
      return;
    }
    this.types.check(local.type, remote, reader.qos.typeConsistency, (verdict) => {
      if (pairings.get(remote.guid) !== pairing || pairing.round !== round) return;
      const reason = typeRefusal(verdict, writer, reader);
      if (reason !== undefined) {
        if (refuse('inconsistent-type', reason)) local.onInconsistentType();
        return;
      }
      pairing.refusal = pairing.explanation = undefined;
      if (verdict.explanation && !isService(reader)) this.reportUnchecked(local, remote, verdict.explanation);
      local.match(remote);
    });
  }

  private reportUnchecked(local: LocalEndpoint, remote: EndpointData, explanation: string): void {
    const message = `Topic ${show(remote.topicName)}: ${explanation} (the other side is ${describeEndpoint(remote)})`;
    // Many peers announce no type information at all, which is no cause for a warning.
    if (local.type.type && remote.typeInformation)
      this.reporter.report('type-not-checked', remote.guid, message);
    else this.reporter.count('type-not-checked', message);
  }

  private ignores(writer: EndpointData, reader: EndpointData): boolean {
    if (!this.locals.has(writer.guid) || !this.locals.has(reader.guid)) return false;
    return (
      this.locals.get(reader.guid)!.ignoreLocal ||
      this.ignoredEndpoints.has(writer.guid) ||
      this.ignoredEndpoints.has(reader.guid) ||
      this.ignoredTopics.has(writer.topicName)
    );
  }
}

function typeRefusal(verdict: TypeVerdict, writer: EndpointData, reader: EndpointData): string | undefined {
  if (verdict.assignable) return topicKindMismatch(writer, reader)?.message;
  return `Topic ${show(writer.topicName)}: ${verdict.explanation}`;
}
