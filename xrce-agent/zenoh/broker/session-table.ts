import { isDeepStrictEqual } from 'node:util';
import type { Timer } from '../../../dcps/index.js';
import type { Link, LogLevel, TransportListener } from '../../transports/index.js';
import { visitBatch } from '../wire/decode.js';
import { encodeMessage } from '../wire/encode.js';
import {
  CloseReason,
  isReliable,
  isSequenced,
  lowBits,
  ScoutMask,
  type Accept,
  type Message,
  type Open,
} from '../wire/messages.js';
import { DEFAULT_SEQUENCE_BITS, propertyList } from '../wire/properties.js';
import { ClientSession, type SessionHost } from './client-session.js';
import { Router } from './router.js';
import type { BrokerContext } from './settings.js';
import { negotiate, type Terms } from './terms.js';
import type { GlobalSelections } from './transaction.js';

/** After a repeated Open, how long to stay silent in case the client has restarted and would misread old numbers. */
const RESTART_GRACE = 500;
/** A session without a lease gives way to a new one in a full table after this long a silence. */
const ABANDONED = 600_000;
/** Commits are answered as they come, so any number may be pending. */
const COMMIT_MODE = 127;

interface Row {
  key: string;
  client: ClientSession;
  heardAt: number;
  sentAt: number;
  timer?: Timer;
  /** Whether anything but Open has come. */
  used: boolean;
  /** When Open came again, while it is not yet plain whether the client has restarted. */
  reopenedAt?: number;
}

const keyOf = (pid: Uint8Array): string => Buffer.from(pid).toString('hex');

/** The protocol's side of a broker: scouting, sessions and leases. It has no socket and no clock of its own. */
export class SessionTable implements TransportListener, SessionHost {
  readonly router: Router;
  readonly globals: GlobalSelections = new Map();
  /** What a Hello says that we are. */
  roles: number = ScoutMask.broker;
  private readonly byPid = new Map<string, Row>();
  private readonly byLink = new Map<string, Row>();
  private readonly rows = new Map<ClientSession, Row>();
  private closed = false;

  /** `pid` is short, so that an Accept fits the smallest MTU. */
  constructor(
    readonly context: BrokerContext,
    readonly pid: Uint8Array,
  ) {
    this.router = new Router(context);
  }

  get sessions(): ClientSession[] {
    return [...this.rows.keys()];
  }

  onMessage(batch: Uint8Array, link: Link): void {
    if (this.closed) return;
    const now = this.context.clock.now();
    let row = this.byLink.get(link.id);
    let begun: Row | undefined;
    let stranger = false;
    let greeted = false;
    const visit = (message: Message): void => {
      if (message.kind === 'scout') {
        if (!greeted && lowBits(message.mask) & this.roles)
          link.send(encodeMessage({ kind: 'hello', mask: this.roles, locators: [], properties: [] }));
        greeted = true;
      } else if (message.kind === 'open') {
        if (!greeted) row = this.onOpen(message, link, now);
        greeted = true;
      } else if (message.kind === 'keepalive' || message.kind === 'close') {
        row = this.identify(message.pid, link) ?? row;
        if (message.kind === 'close' && row?.key === keyOf(message.pid))
          this.end(row.client, CloseReason.success, 'it said goodbye');
      }
      if (row?.reopenedAt !== undefined && message.kind !== 'open')
        row = this.settleReopening(row, message, link, now);
      if (!row)
        return void (stranger ||=
          isSequenced(message) || ['keepalive', 'synch', 'acknack', 'ping'].includes(message.kind));
      if (begun !== row) (begun = row).client.session.beginBatch(batch.length, now);
      row.heardAt = now;
      row.used ||= message.kind !== 'open' && message.kind !== 'scout';
      row.client.session.receive(message);
    };
    try {
      const fault = visitBatch(batch, visit);
      if (fault)
        this.context.count('malformed', `a batch from ${link.id} was cut off because ${fault.message}`);
      else if (stranger && !greeted) this.turnAway(link);
    } catch (error) {
      this.context.count(
        'internalError',
        `a batch from ${link.id} could not be handled: ${(error as Error).stack}`,
      );
      if (row) this.end(row.client, CloseReason.error, 'of an error in the broker');
    }
  }

  /** The session stays, and its samples wait, until its lease ends. */
  onLinkClosed(link: Link): void {
    const row = this.byLink.get(link.id);
    if (row) this.move(row, undefined);
  }

  onLog(level: LogLevel, text: string): void {
    this.context.log(level, text);
  }

  send(client: ClientSession, batch: Uint8Array): void {
    const row = this.rows.get(client);
    if (!row) return;
    row.sentAt = this.context.clock.now();
    if (row.reopenedAt === undefined || row.sentAt - row.reopenedAt >= RESTART_GRACE)
      client.link?.send(batch);
  }

  end(client: ClientSession, reason: number, explanation: string): void {
    const row = this.rows.get(client);
    if (!row) return;
    client.session.batcher.flush();
    client.link?.send(encodeMessage({ kind: 'close', pid: this.pid, reason }));
    if (reason === CloseReason.success)
      this.context.log('info', `${client.label} is closed because ${explanation}`);
    else this.context.count('closed', `${client.label} is closed because ${explanation}`);
    this.remove(row);
  }

  close(): void {
    this.closed = true;
    for (const client of this.sessions) this.end(client, CloseReason.success, 'the broker is stopping');
  }

  /** A Close makes the client open again at once, as after our restart, rather than when its lease runs out. */
  private turnAway(link: Link): void {
    this.context.count('noSession', `${link.id} has no session, and is told to open one`);
    link.send(encodeMessage({ kind: 'close', pid: this.pid, reason: CloseReason.error }));
  }

  private onOpen(open: Open, link: Link, now: number): Row | undefined {
    const { pid } = open;
    let terms = negotiate(open, link, this.context);
    let row = this.byPid.get(keyOf(pid));
    const occupant = this.byLink.get(link.id);
    if (!('reason' in terms) && !row && !occupant && !this.makeRoom(now)) {
      terms = {
        reason: CloseReason.resources,
        explanation: `there are ${this.rows.size} sessions (maxSessions)`,
      };
    }
    if ('reason' in terms) {
      this.context.count('rejected', `the Open from ${link.id} was rejected because ${terms.explanation}`);
      link.send(encodeMessage({ kind: 'close', pid: this.pid, reason: terms.reason }));
      return undefined;
    }
    // One link carries one session, so whoever had it is gone.
    if (occupant && occupant !== row) this.remove(occupant);
    if (row && !isDeepStrictEqual(row.client.terms, terms)) row = this.remove(row);
    if (row) this.move(row, link);
    row ??= this.add(pid, terms, link, now);
    if (row.used && !terms.resumable) {
      row.reopenedAt = now;
      for (const { bestEffort } of row.client.session.conduits.values()) bestEffort.forgetOrder();
    }
    link.send(this.acceptance(row));
    row.sentAt = now;
    if (terms.resumable) row.client.session.synchBestEffort();
    return row;
  }

  /** Our lease is twice the client's, so that a device that sleeps within its own does not give up on us. */
  private acceptance({ client: { pid, terms }, used }: Row): Uint8Array {
    const lease = terms.lease === Infinity ? 0 : terms.lease / 50;
    const resumed = propertyList({ resumable: terms.resumable && used ? new Uint8Array(0) : undefined });
    const sequenceBits = terms.sequenceBits === DEFAULT_SEQUENCE_BITS ? undefined : terms.sequenceBits;
    const informative = propertyList({
      conduits: this.context.limits.maxConduits,
      sequenceBits,
      commitMode: COMMIT_MODE,
    });
    const accept: Accept = {
      kind: 'accept',
      openPid: pid,
      acceptPid: this.pid,
      lease,
      properties: [...resumed, ...informative],
    };
    while (encodeMessage(accept).length > terms.mtu && accept.properties.length > resumed.length)
      accept.properties.pop();
    return encodeMessage(accept);
  }

  /** A repeated Open is a resend, a new address or a restart. Only a restart goes on to number from 0 again. */
  private settleReopening(row: Row, message: Message, link: Link, now: number): Row {
    const { session, pid, terms } = row.client;
    const first = isSequenced(message)
      ? isReliable(message) && message.sn
      : message.kind === 'synch' && message.reliable && message.sn - message.count;
    if (first === false) {
      if (message.kind !== 'scout' && message.kind !== 'keepalive') row.reopenedAt = -Infinity;
      return row;
    }
    row.reopenedAt = undefined;
    if (first !== 0 || session.marked !== 0 || session.space.toWire(session.conduit(0).receiver.next) === 0)
      return row;
    this.remove(row);
    return this.add(pid, terms, link, now);
  }

  /** A message with the client's id moves its session to where it came from, unless that needs authentication. */
  private identify(pid: Uint8Array, link: Link): Row | undefined {
    const row = this.byPid.get(keyOf(pid));
    if (!row || row.client.link?.id === link.id) return row;
    if (this.context.options.authentication !== undefined || this.byLink.has(link.id)) return undefined;
    this.move(row, link);
    return row;
  }

  private makeRoom(now: number): boolean {
    if (this.rows.size < this.context.limits.maxSessions) return true;
    for (const { client, heardAt } of this.rows.values()) {
      if (client.terms.lease !== Infinity || (client.link && now - heardAt < ABANDONED)) continue;
      this.end(client, CloseReason.resources, 'it is silent and a new client needs its place (maxSessions)');
      return true;
    }
    return false;
  }

  private add(pid: Uint8Array, terms: Terms, link: Link, now: number): Row {
    const client = new ClientSession(pid, terms, link, this);
    const row: Row = { key: keyOf(pid), client, heardAt: now, sentAt: now, used: false };
    this.rows.set(client, row);
    this.byPid.set(row.key, row);
    this.byLink.set(link.id, row);
    this.context.log('info', `${client.label} has opened a session`);
    this.watchLease(row);
    return row;
  }

  private move(row: Row, link: Link | undefined): void {
    if (row.client.link) this.byLink.delete(row.client.link.id);
    row.client.link = link;
    if (link) this.byLink.set(link.id, row);
  }

  private remove(row: Row): undefined {
    row.timer?.cancel();
    row.reopenedAt = undefined;
    this.move(row, undefined);
    this.rows.delete(row.client);
    this.byPid.delete(row.key);
    row.client.close();
  }

  private watchLease(row: Row): void {
    const { clock } = this.context;
    const { client } = row;
    const { lease, resumable, zhe } = client.terms;
    // An idle zhe may renew its own lease only when a datagram wakes it.
    const silence = lease / (zhe ? 4 : 2);
    const now = clock.now();
    if (now - row.heardAt >= lease)
      return this.end(client, CloseReason.success, `its lease of ${lease} ms ran out`);
    if (now - row.sentAt >= silence) {
      row.sentAt = now;
      client.session.batcher.addMessage(0, { kind: 'keepalive', pid: this.pid });
      if (resumable) client.session.synchBestEffort();
    }
    const due = Math.min(row.heardAt + lease, row.sentAt + silence);
    row.timer = clock.setTimer(Math.max(1, due - now), () => this.watchLease(row));
  }
}
