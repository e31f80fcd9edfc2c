import type { GuidPrefix, Locator, ParticipantData } from '../contract.js';
import type { Diagnostics } from '../diagnostics.js';
import type { Clock } from '../environment.js';
import { familyOf } from '../messages/ip-address.js';
import { messageHeader, type Outbox } from '../messages/message-builder.js';
import { implementationOf, type Implementation } from '../vendors.js';
import { chooseTarget } from './locator-choice.js';
import { Route, type Carrier } from './route.js';
import type { Traffic, UdpTransport } from './udp-transport.js';

export interface Network {
  readonly prefix: GuidPrefix;
  readonly transport: UdpTransport;
  readonly outbox: Outbox;
  readonly diagnostics: Diagnostics;
}

export function carrierOver({ transport, outbox }: Network, traffic: Traffic): Carrier {
  return (parts, _size, { locator }) => {
    if (locator && !transport.send(traffic, parts, locator.address, locator.port)) outbox.slabs.abandon();
  };
}

/** What may be sent on the word of an announcement alone: this much, and so many times what the peer sends. */
const INITIAL_ALLOWANCE = 8192;
const ALLOWANCE_FACTOR = 8;
const MAX_ALLOWANCE = 65_536;
const MAX_ROUTES = 64;
const MAX_SOURCES = 8;
/** An address stops being preferred when this much longer has passed without an announcement from it. */
const SOURCE_FRESH_FOR = 9000;

/** A remote participant: where it is, and how much may be sent to it. */
export class Peer {
  readonly implementation: Implementation;
  readonly metatraffic: Route;
  readonly user: Route;
  /** Whether it has sent something meant for this participant. */
  answered = false;
  /** When it last sent an ACKNACK, and when it was last asked for one. */
  ackNackAt = -Infinity;
  probedAt = -Infinity;
  heardAt = 0;
  private datagrams = 0;
  private readonly header: Buffer;
  private readonly routes = new Map<string, { route: Route; offered: () => readonly Locator[] }>();
  /** When each address last carried an announcement. */
  private readonly sources = new Map<string, number>();
  freshSources: readonly string[];
  private latestSource: string;
  private allowance = INITIAL_ALLOWANCE;

  constructor(
    private readonly network: Network,
    readonly data: ParticipantData,
    source: string,
    now: number,
  ) {
    this.implementation = implementationOf(data);
    this.header = messageHeader(network.prefix, data.prefix);
    this.latestSource = source;
    this.freshSources = [source];
    this.sources.set(source, now);
    this.metatraffic = this.addRoute('metatraffic', 'metatraffic', () => [
      ...this.data.metatrafficUnicast,
      ...this.data.metatrafficMulticast,
    ]);
    this.user = this.addRoute('user', 'user', () => [
      ...this.data.defaultUnicast,
      ...this.data.defaultMulticast,
    ]);
  }

  onDatagram(size: number, source: string, now: number): void {
    this.heardAt = now;
    this.datagrams++;
    if (this.allowance < MAX_ALLOWANCE) this.allowance += ALLOWANCE_FACTOR * Math.min(size, 1024);
    if (source === this.latestSource) return;
    this.latestSource = source;
    if (!this.sources.has(source)) this.onAnnouncement(source, now);
  }

  onAnnouncement(source: string, now: number): void {
    this.sources.delete(source);
    this.sources.set(source, now);
    const [oldest] = this.sources.keys();
    if (this.sources.size > MAX_SOURCES) this.sources.delete(oldest);
    const fresh = [...this.sources]
      .filter(([, at]) => now - at < SOURCE_FRESH_FOR)
      .map(([address]) => address);
    if (fresh.sort().join() === this.freshSources.join()) return;
    this.freshSources = fresh;
    this.reroute();
  }

  isSource(address: string): boolean {
    return this.sources.has(address);
  }

  /** A withdrawal can overtake data that waits in another socket, so it takes effect after a quiet turn. */
  afterDrain(clock: Clock, action: () => void, turns = 64): void {
    const before = this.datagrams;
    clock.defer(() =>
      clock.defer(() => {
        if (this.datagrams === before || turns === 0) action();
        else this.afterDrain(clock, action, turns - 1);
      }),
    );
  }

  /** After a change of its locators or of our interfaces. */
  reroute(): void {
    for (const { route, offered } of this.routes.values()) this.aim(route, offered());
  }

  private aim(route: Route, offered: readonly Locator[]): void {
    route.aim(
      chooseTarget(this.network.transport, offered, this.freshSources, this.implementation === 'starling'),
    );
  }

  /** The way to an endpoint with these locators; without any, to the participant's defaults. */
  routeTo(locators: readonly Locator[]): Route {
    if (!locators.some(({ kind }) => kind !== 'other')) return this.user;
    const key = locators.map(({ address, port }) => `${address} ${port}`).join();
    const known = this.routes.get(key)?.route;
    if (known) return known;
    return this.routes.size < MAX_ROUTES ? this.addRoute(key, 'user', () => locators) : this.user;
  }

  private addRoute(key: string, traffic: Traffic, offered: () => readonly Locator[]): Route {
    const carry = carrierOver(this.network, traffic);
    const route = new Route(this.network.outbox, this.header, (parts, size) => {
      if (this.admits(route, size)) carry(parts, size, route);
    });
    this.aim(route, offered());
    this.routes.set(key, { route, offered });
    return route;
  }

  /** An announcement can name anyone's address, so one that has not answered gets a bounded amount. */
  private admits(route: Route, size: number): boolean {
    const { locator } = route;
    if (!locator) return false;
    const confirmed = route.onHost || this.sources.has(locator.address);
    if (this.answered && confirmed) return true;
    if (this.allowance >= size) {
      this.allowance -= size;
      return true;
    }
    this.network.diagnostics.count(
      'unreachableLocators',
      `Participant ${this.data.guid} announces ${locator.address}:${locator.port}, but has not answered from there.`,
    );
    // It answers from elsewhere, as behind NAT or with several addresses, so that is where to send.
    if (!this.answered || familyOf(this.latestSource) !== familyOf(locator.address)) return false;
    route.locator = { ...locator, address: this.latestSource };
    return true;
  }
}
