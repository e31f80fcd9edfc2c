/** The application's writers and readers: the protocol's endpoints, tied to discovery. */
import type {
  Departure,
  EndpointData,
  EndpointDescription,
  Guid,
  Locator,
  ReaderOptions,
  RtpsReader,
  RtpsWriter,
  WriterOptions,
} from './contract.js';
import type { EndpointContext, RemoteEndpoint } from './endpoints/context.js';
import { StatefulReader } from './endpoints/stateful-reader.js';
import { StatefulWriter } from './endpoints/stateful-writer.js';

export interface EndpointHost {
  announce(
    guid: Guid,
    side: EndpointData['side'],
    description: EndpointDescription,
    multicast: Locator[],
  ): void;
  withdraw(guid: Guid): void;
  /** Undefined if its participant has gone. */
  reach(endpoint: EndpointData): RemoteEndpoint | undefined;
  introduce(writer: StatefulWriter, reader: Guid): void;
}

interface Unmatching {
  unmatch(remote: Guid, mayReturn: boolean): void;
}

/** Which local endpoints are matched with each endpoint, so that its departure need not visit them all. */
export class Matches {
  private readonly locals = new Map<Guid, Set<Unmatching>>();

  add(remote: Guid, local: Unmatching): void {
    this.locals.set(remote, (this.locals.get(remote) ?? new Set()).add(local));
  }

  delete(remote: Guid, local: Unmatching): void {
    const locals = this.locals.get(remote);
    if (locals?.delete(local) && locals.size === 0) this.locals.delete(remote);
  }

  onGone(remote: Guid, how: Departure): void {
    for (const local of this.locals.get(remote) ?? []) local.unmatch(remote, how === 'lost');
  }
}

export class UserWriter extends StatefulWriter implements RtpsWriter {
  constructor(
    context: EndpointContext,
    guid: Guid,
    options: WriterOptions,
    private readonly host: EndpointHost,
    private readonly matches: Matches,
  ) {
    super(context, guid, options);
  }

  announce(description: EndpointDescription): void {
    if (!this.closed) this.host.announce(this.guid, 'writer', description, []);
  }

  match(reader: EndpointData): void {
    const remote = this.closed ? undefined : this.host.reach(reader);
    if (!remote) return;
    this.addReader(remote);
    this.matches.add(reader.guid, this);
    this.host.introduce(this, reader.guid);
  }

  override unmatch(reader: Guid): void {
    super.unmatch(reader);
    this.matches.delete(reader, this);
  }

  override close(): void {
    if (this.closed) return;
    for (const reader of this.readers.keys()) this.matches.delete(reader, this);
    super.close();
    this.host.withdraw(this.guid);
  }
}

export class UserReader<W> extends StatefulReader<W> implements RtpsReader<W> {
  private closed = false;

  constructor(
    context: EndpointContext,
    guid: Guid,
    options: ReaderOptions<W>,
    private readonly host: EndpointHost,
    private readonly matches: Matches,
    private readonly multicast: Locator[],
  ) {
    super(context, guid, options);
  }

  announce(description: EndpointDescription): void {
    if (!this.closed) this.host.announce(this.guid, 'reader', description, this.multicast);
  }

  match(writer: EndpointData, context: W): void {
    const remote = this.closed ? undefined : this.host.reach(writer);
    if (!remote) return;
    this.addWriter(remote, context);
    this.matches.add(writer.guid, this);
  }

  override unmatch(writer: Guid, mayReturn = false): void {
    super.unmatch(writer, mayReturn);
    this.matches.delete(writer, this);
  }

  override close(): void {
    if (this.closed) return;
    this.closed = true;
    super.close();
    this.host.withdraw(this.guid);
  }
}
