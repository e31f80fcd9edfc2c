import { nodeEnvironment, type ParticipantOptions } from '../../dcps/index.js';
import type { Link, LogLevel, Transport } from '../transports/index.js';
import { DomainPool } from './dds/domain-pool.js';
import { LoadGauge } from './dds/load-gauge.js';
import type { AgentObserver } from './dds/observer.js';
import type { TypeSource } from './dds/topic-catalogue.js';
import { Profiles } from './definitions/profiles.js';
import { answerDiscovery, discoveryTransport, type AgentDiscoveryOptions } from './discovery.js';
import { checkPositive, resolveLimits, type AgentLimits } from './sessions/limits.js';
import { Log, logLevels, type LogSink } from './sessions/log.js';
import { Root } from './sessions/root.js';
import { Budget } from './streams/budget.js';
import { asBuffer } from './wire/message.js';

/** Settings of an {@link XrceAgent}. */
export interface AgentOptions {
  /** What clients connect over. The agent opens and closes them. */
  transports: readonly Transport[];
  /** For the agent's DDS participants. `domainId` is for clients that ask for domain 255. */
  network?: ParticipantOptions;
  /** The text of a reference file: XML profiles that clients create objects from by name. */
  references?: string;
  /** Types that the agent should know without asking a peer. */
  types?: TypeSource;
  /** Whether to answer clients that search for an agent; off by default. */
  discovery?: boolean | AgentDiscoveryOptions;
  /** After this many milliseconds of silence a client is probed, and deleted if it does not answer. Never by default. */
  clientTimeout?: number;
  /** The largest sample that every client can take. By default the agent measures each client. */
  maxSampleSize?: number;
  limits?: Partial<AgentLimits>;
  observer?: AgentObserver;
  /** Standard error by default. */
  log?: LogSink;
  /** The least grave lines to log; `info` if `log` is given, and otherwise `warning`. */
  logLevel?: LogLevel;
}

/** A client that has a session. */
export interface ClientSummary {
  key: number;
  /** Where it is, or undefined while its connection is down. */
  link: string | undefined;
  /** How many participants, topics, writers and so on it has. */
  objects: number;
}

const logToStandardError: LogSink = (level, text) => {
  process.stderr.write(`starling agent ${level}: ${text.replace(/[\p{Cc}\p{Cf}]/gu, '\ufffd')}\n`);
};

/** A DDS-XRCE agent: it joins DDS on behalf of micro-ROS, PX4 and other Micro XRCE-DDS clients. */
export class XrceAgent {
  private readonly log: Log;
  private readonly load: LoadGauge;
  private readonly pool: DomainPool;
  private readonly root: Root;
  private readonly opened: Transport[] = [];
  private closing: Promise<void> | undefined;
  /** The port on which the agent can be discovered, if it can. */
  discoveryPort: number | undefined;

  /** Rejects, holding nothing, if a setting is wrong or a transport cannot start. */
  static async start(options: AgentOptions): Promise<XrceAgent> {
    const agent = new XrceAgent(options);
    try {
      await agent.pool.check();
      for (const transport of options.transports)
        await agent.open(transport, (message, link) => agent.root.receive(message, link));
      if (options.discovery)
        await agent.openDiscovery(options.discovery === true ? {} : options.discovery, options.transports);
    } catch (error) {
      await agent.close();
      throw error;
    }
    return agent;
  }

  private constructor(options: AgentOptions) {
    const {
      network,
      types,
      observer,
      clientTimeout,
      maxSampleSize,
      logLevel = options.log ? 'info' : 'warning',
    } = options;
    if (!Array.isArray(options.transports) || options.transports.length === 0) {
      throw new RangeError('transports must list at least one, as in [new UdpTransport({ port: 8888 })]');
    }
    if (!logLevels.includes(logLevel))
      throw new RangeError(`logLevel is "${logLevel}"; it must be one of ${logLevels.join(', ')}`);
    checkPositive('clientTimeout', clientTimeout);
    checkPositive('maxSampleSize', maxSampleSize);
    const limits = resolveLimits(options.limits);
    this.log = new Log(options.log ?? logToStandardError, logLevel);
    const shared = {
      clock: network?.environment ?? nodeEnvironment,
      log: this.log,
      limits,
      budget: new Budget(limits.maxTotalBytes, 'maxTotalBytes'),
    };
    this.load = new LoadGauge(shared.clock);
    this.pool = new DomainPool({
      ...shared,
      network: { ...network, lingers: this.load.isHeavy },
      types,
      observer,
    });
    this.root = new Root({
      ...shared,
      middleware: this.pool,
      profiles: new Profiles(options.references),
      domainId: network?.domainId,
      clientTimeout,
      maxSampleSize,
      entityCount: 0,
    });
  }

  /** The clients that have a session now. */
  clients(): ClientSummary[] {
    return Array.from(this.root.clients, ({ clientKey, link, objects }) => ({
      key: clientKey,
      link: link?.id,
      objects: objects.size,
    }));
  }

  /** Deletes every client's objects, leaves DDS and closes the transports. */
  close(): Promise<void> {
    this.closing ??= (async () => {
      this.root.close();
      await Promise.all([this.pool.close(), ...this.opened.map((transport) => transport.close())]);
    })();
    return this.closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private async openDiscovery(
    options: AgentDiscoveryOptions,
    transports: readonly Transport[],
  ): Promise<void> {
    const transport = discoveryTransport(options);
    await this.open(
      transport,
      (message, link) => answerDiscovery(message, link, transports),
      'answering discovery',
    );
    this.discoveryPort = transport.port;
  }

  private async open(
    transport: Transport,
    receive: (message: Buffer, link: Link) => void,
    doing = 'listening',
  ): Promise<void> {
    await transport.open({
      onMessage: (message, link) => {
        this.load.count();
        try {
          if (!this.closing) receive(asBuffer(message), link);
        } catch (error) {
          // A fault of ours in one client's message must not end the agent for the others.
          this.log.write('error', `internal error in a message from ${link.id}: ${(error as Error).stack}`);
        }
      },
      onLinkClosed: (link) => this.root.onLinkClosed(link),
      onLog: (level, text) => this.log.write(level, text),
    });
    this.opened.push(transport);
    this.log.write('info', `${doing} on ${transport.name}`);
  }
}
