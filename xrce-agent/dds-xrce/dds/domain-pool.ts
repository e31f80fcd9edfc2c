import {
  DomainParticipant,
  type Clock,
  type Guid,
  type ParticipantOptions,
  type Timer,
} from '../../../dcps/index.js';
import type { AgentLimits } from '../sessions/limits.js';
import type { Log } from '../sessions/log.js';
import type { Middleware, MiddlewareParticipant, Owner, ParticipantRequest } from '../sessions/middleware.js';
import type { Budget } from '../streams/budget.js';
import { Status } from '../wire/constants.js';
import { XrceError } from '../wire/errors.js';
import { DeviceParticipant } from './device-participant.js';
import { DomainLogger } from './domain-logger.js';
import type { AgentObserver } from './observer.js';
import { TopicCatalogue, type TypeSource } from './topic-catalogue.js';

/** An empty domain is kept this long, so that a board that resets does not start discovery again. */
const IDLE_LIFETIME = 10_000;
const PARTICIPANT_NAME = 'starling agent';

export interface DomainSettings {
  clock: Clock;
  log: Log;
  limits: AgentLimits;
  budget: Budget;
  network?: ParticipantOptions;
  types?: TypeSource;
  observer?: AgentObserver;
}

export interface Domain {
  dds: DomainParticipant;
  logger: DomainLogger;
  catalogue: TopicCatalogue;
  /** Whose each of our endpoints is. */
  owners: Map<Guid, Owner>;
}

interface Membership {
  key: string;
  joined: Promise<Domain>;
  domain?: Domain;
  users: number;
  idleTimer?: Timer;
}

/** One DDS participant for each domain, shared by all clients: sockets and discovery are paid for once. */
export class DomainPool implements Middleware {
  private readonly memberships = new Map<string, Membership>();
  private readonly leaving = new Set<Promise<void>>();

  constructor(private readonly settings: DomainSettings) {}

  createParticipant(
    request: ParticipantRequest,
    owner: Owner,
  ): MiddlewareParticipant | Promise<MiddlewareParticipant> {
    const options = { domainId: request.domainId, ...this.confinement(request.interfaces) };
    const key = JSON.stringify(options);
    const membership = this.memberships.get(key) ?? this.add(key, options);
    membership.users++;
    membership.idleTimer?.cancel();
    const create = (domain: Domain): MiddlewareParticipant =>
      new DeviceParticipant(domain, this.settings, owner, request.name, () => this.release(membership));
    return membership.domain ? create(membership.domain) : membership.joined.then(create);
  }

  /** Joins and leaves once, so that a bad setting shows now and no client waits for code to load. */
  async check(): Promise<void> {
    const options = { ...this.settings.network, name: PARTICIPANT_NAME, logger: { warn: () => undefined } };
    await (await DomainParticipant.create(options)).close();
  }

  async close(): Promise<void> {
    for (const membership of this.memberships.values()) this.leave(membership);
    await Promise.all(this.leaving);
  }

  /** A client may narrow where the agent sends, and never widen it. */
  private confinement(interfaces: string[] | undefined): ParticipantOptions {
    const { network = {}, log } = this.settings;
    if (!interfaces || network.localhostOnly) return {};
    if (interfaces.every((address) => address === '127.0.0.1'))
      return { localhostOnly: true, interfaces: undefined, peers: undefined };
    if (!network.interfaces || interfaces.every((address) => network.interfaces?.includes(address)))
      return { interfaces };
    log.once(
      'interfaces',
      `a participant asks for the interfaces ${interfaces.join(', ')}; the agent keeps to its own`,
    );
    return {};
  }

  private add(key: string, options: ParticipantOptions): Membership {
    const { maxDomains } = this.settings.limits;
    const idle = [...this.memberships.values()].find(({ users }) => users === 0);
    if (idle && this.memberships.size >= maxDomains) this.leave(idle);
    if (this.memberships.size >= maxDomains) {
      throw new XrceError(Status.ERR_RESOURCES, `the agent is in ${maxDomains} domains already (maxDomains)`);
    }
    const joined = this.join(options).then(
      (domain) => (membership.domain = domain),
      (error: Error) => {
        this.memberships.delete(key);
        throw new XrceError(Status.ERR_DDS_ERROR, `cannot join domain ${options.domainId}: ${error.message}`);
      },
    );
    const membership: Membership = { key, joined, users: 0 };
    this.memberships.set(key, membership);
    return membership;
  }

  private async join(options: ParticipantOptions): Promise<Domain> {
    const { network, log, types, clock } = this.settings;
    const logger = new DomainLogger(log, clock, options.domainId ?? 0);
    const dds = await DomainParticipant.create({ name: PARTICIPANT_NAME, logger, ...network, ...options });
    logger.dds = dds;
    log.write('debug', `joined domain ${dds.domainId} as ${dds.guid}`);
    return { dds, logger, catalogue: new TopicCatalogue(dds, types, log), owners: new Map() };
  }

  private release(membership: Membership): void {
    if (--membership.users > 0 || this.memberships.get(membership.key) !== membership) return;
    membership.idleTimer = this.settings.clock.setTimer(IDLE_LIFETIME, () => this.leave(membership));
  }

  private leave(membership: Membership): void {
    membership.idleTimer?.cancel();
    this.memberships.delete(membership.key);
    const left = membership.joined
      .then(
        ({ dds, logger }) => dds.close().finally(() => logger.close()),
        () => undefined,
      )
      .finally(() => this.leaving.delete(left));
    this.leaving.add(left);
  }
}
