import type {
  EndpointData,
  Guid,
  GuidPrefix,
  ParticipantData,
  RtpsParticipant,
  TypeConsistency,
} from '../../rtps/index.js';
import {
  TypeObjectError,
  explainUnassignable,
  isDescribable,
  keyOf,
  readTypeInformation,
  resolve,
  typeSupport,
  type DynamicType,
  type TypeInformation,
  type TypeSupport,
} from '../../xtypes/index.js';
import { AnnouncedTypes } from './announced-types.js';
import { LocalTypes, type Offer } from './local-types.js';
import { decodeReply, decodeRequest, encodeReply } from './messages.js';
import type { TypeLookupOptions } from './options.js';
import { dialectOf, hasStandardTypeInformation } from './peers.js';
import { RemoteTypes, type Waiter } from './remote-types.js';

export interface TypeVerdict {
  assignable: boolean;
  /** False if the type names alone decided. */
  checked: boolean;
  /** Why the types do not match, or why they were not checked. */
  explanation?: string;
  /** The type of a remote writer, if it was fetched. */
  writerType?: DynamicType;
}

export interface LocalEndpointType {
  guid: Guid;
  side: 'writer' | 'reader';
  typeName: string;
  /** Absent if the endpoint matches by name alone. */
  type?: DynamicType;
}

/** One of our endpoints, the endpoint that it may match, and the reader's policy. */
interface Candidate {
  local: LocalEndpointType;
  remote: EndpointData;
  consistency: TypeConsistency;
}

/** The TypeLookup service, as client and server, and the half of matching that concerns types. */
export class TypeLookup {
  readonly counters: Record<string, { count: number; explanation: string }> = {};
  private readonly local = new LocalTypes();
  private readonly remote: RemoteTypes;
  private readonly announced: AnnouncedTypes;
  private readonly supports = new WeakMap<DynamicType, TypeSupport>();
  private closed = false;

  constructor(
    private readonly engine: RtpsParticipant,
    options: TypeLookupOptions = {},
  ) {
    this.remote = new RemoteTypes(engine, options);
    this.announced = new AnnouncedTypes(engine, this.local);
  }

  /** Serves the type from now on. Returns what to announce: nothing, if TypeObjects cannot describe it. */
  offer(type: DynamicType): Uint8Array | undefined {
    return this.offerOf(type)?.in('standard').information;
  }

  handleRequest(payload: Uint8Array, from: ParticipantData): void {
    const request = this.decode(decodeRequest, payload, from);
    if (!request) return;
    const { operation, typeIds, instanceName } = request;
    const objects =
      operation === 'getTypes' ? this.local.objectsOf(typeIds) : this.local.dependenciesOf(typeIds);
    const forUs = instanceName.includes(this.engine.data.prefix) || this.local.objectsOf(typeIds).length > 0;
    if (forUs) this.engine.replyTypes(from.prefix, encodeReply(request, objects));
  }

  handleReply(payload: Uint8Array, from: ParticipantData): void {
    const reply = this.decode(decodeReply, payload, from);
    if (reply) this.remote.take(reply, from);
  }

  /**
   * Decides whether the types of two endpoints match (XTypes 1.2 §7.6.2.4.2). `done` is called within this
   * call unless a type must be fetched, and never once the peer is forgotten.
   */
  check(
    local: LocalEndpointType,
    remote: EndpointData,
    consistency: TypeConsistency,
    done: (verdict: TypeVerdict) => void,
  ): void {
    if (this.closed) return;
    const candidate = { local, remote, consistency };
    const offer = local.type && this.offerOf(local.type);
    if (!offer) return done(matchByName(candidate, `this ${local.side} announces no type information`));
    const unchecked = (problem: string): void =>
      done(matchByName(candidate, `the ${remote.side} ${problem}`));
    const information = this.informationOf(remote);
    if (typeof information === 'string') {
      if (local.typeName === remote.typeName)
        this.announced.onUntypedPeer(local.guid, offer, remote.participant);
      return unchecked(information);
    }
    const { minimal } = offer.in(dialectOf(remote.participant));
    if (information.minimal && keyOf(information.minimal.id) === keyOf(minimal)) {
      return done({ assignable: true, checked: true });
    }
    this.find(remote, information, false, (result, gone) => {
      if (gone) return;
      if (result.type) return done(this.compare(candidate, offer, result.type));
      this.count('typesNotFetched', `The ${describe(remote)} ${result.problem}.`);
      unchecked(result.problem);
    });
  }

  /** The type of an endpoint, under the name that it announces. Rejects with the reason if there is none. */
  resolve(remote: EndpointData): Promise<TypeSupport> {
    return new Promise((fulfil, reject) => {
      const refuse = (problem: string): void => reject(new Error(`the ${describe(remote)} ${problem}`));
      const information = this.closed
        ? 'cannot be asked by a closed participant'
        : this.informationOf(remote);
      if (typeof information === 'string') return refuse(information);
      const minimalOnly = 'offers only a minimal type, which has no member names';
      if (!information.complete) return refuse(minimalOnly);
      this.find(remote, information, true, (result) => {
        if (!result.type) refuse(result.problem);
        else if (!result.complete) refuse(minimalOnly);
        else fulfil(this.supportOf(result.type, remote.typeName));
      });
    });
  }

  forget(prefix: GuidPrefix): void {
    this.remote.forget('left before it sent its type', prefix);
    this.announced.forget(prefix);
  }

  close(): void {
    this.closed = true;
    this.remote.forget('had not sent its type when this participant closed');
  }

  private offerOf(type: DynamicType): Offer | undefined {
    const resolved = resolve(type);
    return this.local.offerOf(resolved) ?? (isDescribable(resolved) ? this.local.add(resolved) : undefined);
  }

  private supportOf(type: DynamicType, name: string): TypeSupport {
    const known = this.supports.get(type);
    if (known?.name === name) return known;
    const support = typeSupport(type, { name });
    this.supports.set(type, support);
    return support;
  }

  /** A string continues a sentence whose subject is the endpoint. */
  private informationOf(remote: EndpointData): TypeInformation | string {
    const none = 'announces no type information';
    if (!remote.typeInformation) return none;
    if (!hasStandardTypeInformation(remote.participant)) return `${none} in the standard form`;
    try {
      const information = readTypeInformation(remote.typeInformation, !remote.typeInformationBigEndian);
      return information.minimal || information.complete ? information : none;
    } catch (error) {
      if (!(error instanceof TypeObjectError)) throw error;
      const problem = `announces type information that cannot be read: ${error.message}`;
      this.count('malformedTypeInformation', `The ${describe(remote)} ${problem}.`);
      return problem;
    }
  }

  private find(remote: EndpointData, information: TypeInformation, insist: boolean, waiter: Waiter): void {
    const type = information.complete && this.local.typeOf(information.complete.id);
    if (type) waiter({ type, complete: true }, false);
    else this.remote.get(remote.participant, information, insist, waiter);
  }

  private compare(
    { local, remote, consistency }: Candidate,
    offer: Offer,
    remoteType: DynamicType,
  ): TypeVerdict {
    const peer = remote.participant;
    const reading = local.side === 'reader';
    const [reader, writer] = reading ? [offer.type, remoteType] : [remoteType, offer.type];
    const xcdr1 = reading && remote.qos.dataRepresentation[0] === 'xcdr1';
    const rules = { ...consistency, dialect: dialectOf(peer), xcdr1 };
    let problem = explainUnassignable(reader, writer, rules);
    const foreign = peer.vendorId !== this.engine.data.vendorId;
    if (problem && foreign && local.typeName === remote.typeName && !consistency.forceTypeValidation) {
      // Vendors describe the same bytes differently. The peer would refuse, but it can match by name.
      problem = explainUnassignable(reader, writer, { ...rules, layoutOnly: true });
      if (!problem) this.announced.withhold(local.guid, offer, peer);
    }
    if (problem) return { assignable: false, checked: true, explanation: problem };
    return { assignable: true, checked: true, writerType: reading ? remoteType : undefined };
  }

  private decode<T>(
    decode: (payload: Uint8Array) => T,
    payload: Uint8Array,
    from: ParticipantData,
  ): T | undefined {
    try {
      return this.closed || !hasStandardTypeInformation(from) ? undefined : decode(payload);
    } catch (error) {
      if (!(error instanceof TypeObjectError)) throw error;
      this.count(
        'malformedTypeLookups',
        `A type lookup message of ${from.guid} was dropped: ${error.message}.`,
      );
      return undefined;
    }
  }

  private count(name: string, explanation: string): void {
    this.counters[name] = { count: (this.counters[name]?.count ?? 0) + 1, explanation };
  }
}

function describe({ side, guid, typeName }: EndpointData): string {
  return `${side} ${guid} (type name '${typeName}')`;
}

function matchByName({ local, remote, consistency }: Candidate, why: string): TypeVerdict {
  const verdict = (assignable: boolean, explanation: string): TypeVerdict => ({
    assignable,
    checked: false,
    explanation,
  });
  if (local.typeName !== remote.typeName) {
    const [reader, writer] = local.side === 'reader' ? [local, remote] : [remote, local];
    const names = `the writer's type is named '${writer.typeName}' and the reader's '${reader.typeName}'`;
    return verdict(false, `${names}, and the names must be equal because ${why}`);
  }
  if (consistency.forceTypeValidation)
    return verdict(false, `the reader has forceTypeValidation on, and ${why}`);
  return verdict(true, `type '${local.typeName}' was matched by name and not checked, because ${why}`);
}
