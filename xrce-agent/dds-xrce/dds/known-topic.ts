import type { EndpointData } from '../../../dcps/index.js';
import { codecOf, type Encoding, type TypeSupport } from '../../../xtypes/index.js';

/** What the agent has learned of one topic and type name, which clients cannot tell it. */
export class KnownTopic {
  /** The endpoints to tell when more is learned. */
  readonly users = new Set<() => void>();
  type: TypeSupport | undefined;
  /** Whether the type is being fetched from a peer. */
  resolving = false;
  /** What writers must use to be accepted. */
  encoding: Encoding = 'xcdr1';
  private peersAreKeyed = false;

  /** `given` is the type from the agent's own IDL, if that has it. */
  constructor(
    readonly name: string,
    readonly typeName: string,
    readonly given?: TypeSupport,
  ) {
    this.type = given;
    this.adapt([]);
  }

  /** The binary form cannot say that a topic has a key, and DDS does not match keyed with keyless. */
  isKeyed(declared: boolean): boolean {
    return this.given?.hasKey ?? (declared || this.peersAreKeyed);
  }

  /** Changes go one way only, or two agents could follow each other round in circles. */
  adapt(peers: EndpointData[]): void {
    if (peers.length > 0 && peers.every(({ keyed }) => keyed)) this.peersAreKeyed = true;
    if (this.type) {
      const accepted = peers.filter(({ side }) => side === 'reader').map(({ qos }) => qos.dataRepresentation);
      const wanted =
        accepted.some((list) => !list.includes('xcdr1')) && accepted.every((list) => list.includes('xcdr2'));
      if (wanted || !codecOf(this.type).encodings.includes('xcdr1')) this.encoding = 'xcdr2';
    }
    for (const user of this.users) user();
  }
}
