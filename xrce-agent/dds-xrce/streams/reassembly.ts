import { Flag, Status } from '../wire/constants.js';
import { XrceError } from '../wire/errors.js';
import { REQUEST_SIZE, SUBHEADER_SIZE, SubmessageReader } from '../wire/message.js';
import type { StreamContext } from './context.js';

/** Joins the FRAGMENT submessages of one stream. */
export class Reassembly {
  private parts: Buffer[] = [];
  private size = 0;
  /** Set while the rest of a submessage that cannot be held is passed over. */
  private skipping = false;

  constructor(
    private readonly stream: number,
    private readonly context: StreamContext,
  ) {}

  /** Returns the whole submessage after its last fragment. */
  add(fragment: SubmessageReader): SubmessageReader | undefined {
    if (!this.skipping) this.keep(fragment.bytes.subarray(fragment.start, fragment.end));
    if (!(fragment.flags & Flag.LAST)) return undefined;
    const joined = this.skipping ? undefined : Buffer.concat(this.parts);
    this.clear();
    return joined && new SubmessageReader().openJoined(joined);
  }

  clear(): void {
    for (const part of this.parts) this.context.budget.give(part.length);
    this.parts = [];
    this.size = 0;
    this.skipping = false;
  }

  private keep(part: Buffer): void {
    const { budget, limits } = this.context;
    this.size += part.length;
    const exceeded =
      this.size > limits.maxFragmentedSize
        ? `the limit of ${limits.maxFragmentedSize} bytes (maxFragmentedSize)`
        : budget.exceededBy(part.length);
    if (!exceeded) {
      budget.take(part.length);
      this.parts.push(Buffer.from(part));
      return;
    }
    const head = Buffer.concat([...this.parts, part], SUBHEADER_SIZE + REQUEST_SIZE);
    const refusal = new XrceError(
      Status.ERR_RESOURCES,
      `its fragments reached ${this.size} bytes, past ${exceeded}`,
    );
    this.clear();
    this.skipping = true;
    this.context.onRefusal(refusal, this.stream, head.readUInt32BE(SUBHEADER_SIZE));
  }
}
