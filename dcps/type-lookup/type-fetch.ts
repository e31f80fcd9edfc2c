import type { ParticipantData, RtpsParticipant, Timer } from '../../rtps/index.js';
import {
  TypeAssembler,
  TypeObjectError,
  keyOf,
  type DynamicType,
  type TypeId,
  type TypeInformation,
  type TypeObject,
} from '../../xtypes/index.js';
import { encodeRequest, instanceNameOf, type Reply, type RequestId } from './messages.js';

export type FetchResult =
  | { type: DynamicType; complete: boolean }
  /** `problem` continues a sentence whose subject is the peer. */
  | { type?: undefined; problem: string; transient: boolean };

/** A request is lost for good if the peer has not matched our request writer yet, so it is repeated. */
const RETRY_INTERVAL = 500;
const MAX_IDS_PER_REQUEST = 256;

/** Fetches one type from one participant: the complete type, or the minimal one if that is all there is. */
export class TypeFetch {
  private readonly candidates: NonNullable<TypeInformation['minimal']>[];
  private assembler: TypeAssembler;
  private lastRequest: RequestId | undefined;
  private retry: Timer | undefined;
  private deadline: Timer | undefined;

  /** `information` has at least one identifier. */
  constructor(
    private readonly engine: RtpsParticipant,
    private readonly peer: ParticipantData,
    information: TypeInformation,
    private readonly done: (result: FetchResult) => void,
  ) {
    this.candidates = [information.complete, information.minimal].flatMap((candidate) =>
      candidate
        ? { id: candidate.id, dependencies: candidate.dependencies.slice(0, MAX_IDS_PER_REQUEST) }
        : [],
    );
    this.assembler = new TypeAssembler(this.candidates[0].id);
  }

  get bytes(): number {
    return this.assembler.bytes;
  }

  start(timeout: number): void {
    this.deadline = this.engine.clock.setTimer(timeout, () =>
      this.fail(`did not send its type within ${timeout} ms`, true),
    );
    this.request();
  }

  /** Any reply of the peer may help, as Cyclone DDS 0.10 does not say which request it answers. */
  take({ id, littleEndian }: Reply, objects: ReadonlyMap<string, TypeObject>): void {
    const before = this.assembler.bytes;
    let type: DynamicType | undefined;
    try {
      type = this.assembler.add(objects, littleEndian);
    } catch (error) {
      if (!(error instanceof TypeObjectError)) throw error;
      return this.tryNext(`sent a type that cannot be used: ${error.message}`);
    }
    if (type) this.finish({ type, complete: this.candidates[0].id.equivalence === 'complete' });
    else if (this.assembler.bytes > before) this.request();
    else if (
      id.writer === this.lastRequest?.writer &&
      id.sequenceNumber === this.lastRequest.sequenceNumber
    ) {
      this.tryNext('does not have the type that it announced');
    }
  }

  fail(problem: string, transient: boolean): void {
    this.finish({ problem, transient });
  }

  private tryNext(problem: string): void {
    if (this.candidates.length === 1) return this.fail(problem, false);
    this.candidates.shift();
    this.assembler = new TypeAssembler(this.candidates[0].id);
    this.request();
  }

  private request(): void {
    const hinted = this.assembler.bytes === 0 ? this.candidates[0].dependencies : [];
    const wanted = new Map<string, TypeId>(
      [...this.assembler.missing, ...hinted].map((id) => [keyOf(id), id]),
    );
    const typeIds = [...wanted.values()].slice(0, MAX_IDS_PER_REQUEST);
    const instanceName = instanceNameOf(this.peer.guid);
    this.retry?.cancel();
    this.retry = this.engine.clock.setTimer(RETRY_INTERVAL, () => this.request());
    const sent = this.engine.requestTypes(this.peer.prefix, (writer, sequenceNumber) => {
      this.lastRequest = { writer, sequenceNumber: BigInt(sequenceNumber) };
      return encodeRequest({ id: this.lastRequest, instanceName, operation: 'getTypes', typeIds });
    });
    if (!sent) this.fail('has no type lookup service', false);
  }

  private finish(result: FetchResult): void {
    this.retry?.cancel();
    this.deadline?.cancel();
    this.done(result);
  }
}
