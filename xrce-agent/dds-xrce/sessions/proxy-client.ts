import type { Link } from '../../transports/index.js';
import { CLIENT_ID, hex, NO_STREAM, objectName } from '../wire/constants.js';
import { encodeGetInfo, InfoMask, type ClientRepresentation } from '../wire/session-payloads.js';
import type { AgentContext } from './context.js';
import { Liveliness } from './liveliness.js';
import { ObjectTable, type TableOwner, type XrceObject } from './object-table.js';
import { Session } from './session.js';
import { traceMessage } from './trace.js';

/** So that any message fits a UDP datagram. */
const MAX_MTU = 65_000;

/** The agent's stand-in for one client. It keeps the client's objects from one session to the next. */
export class ProxyClient implements TableOwner {
  readonly clientKey: number;
  readonly sessionId: number;
  readonly name: string;
  readonly objects: ObjectTable;
  /** Absent while its connection is down. */
  link: Link | undefined;
  deliversLocally = false;
  /** While a participant joins its domain, all later requests wait, as they may depend on it. */
  joining = false;
  private session: Session | undefined;
  private liveliness: Liveliness | undefined;

  constructor(
    private readonly context: AgentContext,
    private representation: ClientRepresentation,
    private readonly onRemoved: (client: ProxyClient) => void,
  ) {
    this.clientKey = representation.clientKey;
    this.sessionId = representation.sessionId;
    this.name = `client ${hex(this.clientKey, 8)}`;
    this.objects = new ObjectTable(context, this);
  }

  /** Starts a session. What the last one had queued is dropped and its reads end. */
  open(representation: ClientRepresentation): void {
    this.representation = representation;
    const { properties } = representation;
    this.deliversLocally = properties.get('uxr_sm') === '1';
    this.reset();
    this.liveliness?.stop();
    const asked = Number(properties.get('uxr_hl'));
    const timeout = asked > 0 ? asked : (this.context.clientTimeout ?? Infinity);
    const probe = (): void =>
      this.session?.streams.send(NO_STREAM, encodeGetInfo(CLIENT_ID, InfoMask.CONFIGURATION));
    const expire = (): void => this.remove(`was silent for ${timeout} ms and did not answer`);
    this.liveliness =
      timeout === Infinity ? undefined : new Liveliness(timeout, this.context.clock, probe, expire);
  }

  reset(): void {
    const { sessionId, clientKey } = this;
    this.session?.close();
    this.session = new Session(
      this.context,
      this,
      { sessionId, clientKey },
      Math.min(this.representation.mtu, MAX_MTU),
    );
  }

  receive(message: Buffer, link: Link): void {
    const wasDown = !this.link;
    this.link = link;
    this.onHeard();
    this.session?.streams.receive(message);
    if (wasDown) this.session?.deliveries.pump();
  }

  onHeard(): void {
    this.liveliness?.onHeard();
  }

  transmit(message: Uint8Array): void {
    if (!this.link) return;
    if (this.context.log.tracing) traceMessage(this.context.log, 'to', this.link, message);
    this.link.send(message);
  }

  holdUntil(joined: Promise<void>): void {
    this.joining = true;
    this.guard(
      joined.finally(() => {
        this.joining = false;
        this.session?.streams.resume();
      }),
    );
  }

  /** A fault in one client's work must not end the process for the others. */
  guard(work: Promise<void>): void {
    work.catch((error: unknown) =>
      this.context.log.write('error', `${this.name}: internal error: ${String(error)}`),
    );
  }

  /** Ends the session and deletes the objects. */
  remove(reason: string): void {
    this.note(`${reason}; deleted its ${this.objects.size} objects`);
    this.liveliness?.stop();
    this.session?.close();
    this.session = undefined;
    this.objects.close();
    this.onRemoved(this);
  }

  note(text: string): void {
    this.context.log.write('info', `${this.name} ${text}`);
  }

  warn(subject: string, text: string): void {
    this.context.log.repeated(`${this.name} ${subject}`, `${this.name}: ${text}`);
  }

  onCreated({ id }: XrceObject, description: string): void {
    this.note(`created ${objectName(id)} ${description}`);
  }

  onDeleted({ id }: XrceObject): void {
    this.session?.deliveries.stop(id);
  }
}
