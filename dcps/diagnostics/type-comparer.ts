/** Compares the types of two remote endpoints, fetching them only where their announcements differ. */
import { implementationOf, type EndpointData } from '../../rtps/index.js';
import { explainUnassignable, type DynamicType } from '../../xtypes/index.js';
import type { DomainParticipant } from '../domain/participant.js';
import { dialectOf, hasStandardTypeInformation } from '../type-lookup/index.js';

/** `by-name`: one of the types cannot be had, so the peers too go by the names. */
export type TypeOutcome = 'assignable' | 'by-name' | 'pending' | { problem: string };

/** Equal for equal types; undefined without type information that others can use. */
export function typeKey({ typeInformation, participant }: EndpointData): string | undefined {
  if (!typeInformation || !hasStandardTypeInformation(participant)) return undefined;
  return `${dialectOf(participant)} ${Buffer.from(typeInformation).toString('base64')}`;
}

export class TypeComparer {
  private readonly types = new WeakMap<EndpointData, DynamicType | 'pending' | 'by-name'>();

  constructor(
    private readonly participant: DomainParticipant,
    private readonly onFetched: () => void,
  ) {}

  compare(writer: EndpointData, reader: EndpointData): TypeOutcome {
    const keys = [typeKey(writer), typeKey(reader)];
    if (keys.includes(undefined)) return 'by-name';
    if (keys[0] === keys[1]) return 'assignable';
    const [written, read] = [this.typeOf(writer), this.typeOf(reader)];
    if (written === 'by-name' || read === 'by-name') return 'by-name';
    if (written === 'pending' || read === 'pending') return 'pending';

    const peers = [writer.participant, reader.participant];
    const consistency = reader.qos.typeConsistency;
    // Starling matches another vendor's namesake whose bytes are the same, however it is described.
    const lenient =
      peers.filter((peer) => implementationOf(peer) === 'starling').length === 1 &&
      writer.typeName === reader.typeName &&
      !consistency.forceTypeValidation;
    const rules = {
      ...consistency,
      dialect: peers.map(dialectOf).find((dialect) => dialect !== 'standard') ?? 'standard',
      xcdr1: writer.qos.dataRepresentation[0] === 'xcdr1',
    } as const;
    let problem = explainUnassignable(read, written, rules);
    if (problem && lenient) problem = explainUnassignable(read, written, { ...rules, layoutOnly: true });
    return problem ? { problem } : 'assignable';
  }

  private typeOf(endpoint: EndpointData): DynamicType | 'pending' | 'by-name' {
    const known = this.types.get(endpoint);
    if (known) return known;
    this.types.set(endpoint, 'pending');
    void this.participant
      .resolveType(endpoint)
      .then(
        ({ type }) => this.types.set(endpoint, type),
        () => this.types.set(endpoint, 'by-name'),
      )
      .then(this.onFetched);
    return 'pending';
  }
}
