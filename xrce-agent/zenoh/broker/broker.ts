import { randomBytes } from 'node:crypto';
import {
  DomainParticipant,
  DurabilityService,
  endOfTurn,
  type ParticipantOptions,
} from '../../../dcps/index.js';
import { ResourceSpace } from '../../resources/index.js';
import {
  serialFraming,
  SerialTransport,
  TcpTransport,
  UdpTransport,
  type Framing,
  type Transport,
} from '../../transports/index.js';
import { lengthPrefixed, unframed } from '../wire/framing.js';
import { DEFAULT_PORT, SCOUTING_GROUP, ScoutMask } from '../wire/messages.js';
import { DdsBridge } from './dds-bridge.js';
import { SessionTable } from './session-table.js';
import { BrokerContext, type ProtocolOptions, type ZenohCounter } from './settings.js';
import { anonymousName } from './transaction.js';

/** How batches are marked on a byte stream: DDS-XRCE's checked frames, a length prefix, or not at all. */
export const zenohFramings: Record<'crc' | 'length' | 'none', Framing> = {
  crc: serialFraming(),
  length: lengthPrefixed,
  none: unframed,
};

/** Settings of a {@link ZenohBroker}. */
export interface ZenohBrokerOptions extends ProtocolOptions {
  /** For UDP and TCP; 7447 by default. 0 takes a free one. */
  port?: number;
  /** The address to listen on: every interface by default, and 127.0.0.1 with `network.localhostOnly`. */
  host?: string;
  /** Serial lines to serve too. The framing is `crc` by default. */
  serial?: { device: string; baudRate?: number; framing?: keyof typeof zenohFramings }[];
  /** Transports to use in place of UDP and TCP. */
  transports?: Transport[];
  /** The DDS participant's options, such as `domainId`. */
  network?: ParticipantOptions;
  /** What stands for `/` in partition names; `/` by default. */
  partitionSeparator?: string;
  /** The directory for persistent data, which is otherwise kept in memory only. */
  store?: string;
  /** False leaves out the durability service. */
  durability?: boolean;
}

/** What a broker is doing now. */
export interface ZenohReport {
  sessions: {
    id: string;
    link: string | undefined;
    lease: number;
    declarations: number;
    subscribers: number;
  }[];
  /** Bytes held for all sessions, out of `maxBytes`. */
  bytes: number;
  counters: Record<string, ZenohCounter>;
}

const PORT_ATTEMPTS = 8;

/** A broker for the Zenoh draft of 2017, which joins its clients to each other and to a DDS domain. */
export class ZenohBroker {
  /** The UDP and TCP port; undefined if other transports were given. */
  port: number | undefined;
  readonly #table: SessionTable;
  readonly #space: ResourceSpace;
  readonly #transports: Transport[] = [];
  #closing: Promise<void> | undefined;

  private constructor(
    readonly participant: DomainParticipant,
    /** Its `failed` resolves if the store cannot be written; no persistent sample is acknowledged after that. */
    readonly durability: DurabilityService | undefined,
    options: ZenohBrokerOptions,
  ) {
    const context = new BrokerContext(participant.clock, options);
    for (const id of Object.keys(options.resourceIds ?? {})) checkResourceId(Number(id), context);
    const { types, partitionSeparator } = options;
    const warn = (message: string): void => context.count('notBridged', message);
    this.#space = new ResourceSpace(participant, {
      types,
      partitionSeparator,
      warn,
      maxReaders: context.limits.maxReaders,
    });
    this.#table = new SessionTable(context, randomBytes(4));
    if (durability) this.#table.roles |= ScoutMask.durability;
    this.#table.router.bridge = new DdsBridge(this.#space, context, this.#table.router);
  }

  /** Rejects, holding nothing, if a port is taken, the store cannot be used or an option is wrong. */
  static async start(options: ZenohBrokerOptions = {}): Promise<ZenohBroker> {
    const { log, store, durability = true } = options;
    if (store !== undefined && !durability) throw new RangeError('a store needs the durability service');
    const logger = log && { warn: (message: string): void => log('warning', message) };
    const participant = await DomainParticipant.create({
      name: 'starling zenoh',
      logger,
      ...options.network,
    });
    let broker: ZenohBroker | undefined;
    try {
      const service = durability ? await DurabilityService.start(participant, { store }) : undefined;
      broker = new ZenohBroker(participant, service, options);
      await broker.#listen(options);
      return broker;
    } catch (error) {
      await (broker ?? participant).close();
      throw error;
    }
  }

  /** Where it listens, as in `udp4 0.0.0.0:7447`. */
  get addresses(): string[] {
    return this.#transports.map(({ name }) => name);
  }

  report(): ZenohReport {
    const { sessions, context } = this.#table;
    return {
      sessions: sessions.map(({ pid, link, terms, scope }) => ({
        id: Buffer.from(pid).toString('hex'),
        link: link?.id,
        lease: terms.lease,
        declarations: scope.meanings.size,
        subscribers: scope.subscribers.size,
      })),
      bytes: context.budget.used,
      counters: structuredClone(context.counters),
    };
  }

  /** Tells the clients, leaves the domain and releases every handle. */
  close(): Promise<void> {
    return (this.#closing ??= this.#shutDown());
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #listen(options: ZenohBrokerOptions): Promise<void> {
    if (options.transports) for (const transport of options.transports) await this.#open(transport);
    else await this.#listenOnIp(options);
    for (const { framing = 'crc', ...line } of options.serial ?? []) {
      await this.#open(new SerialTransport({ ...line, framing: zenohFramings[framing] }));
    }
  }

  /** zhe binds the scouting port as well, so UDP shares it; TCP goes first and shows whether a broker has it. */
  async #listenOnIp({
    port = DEFAULT_PORT,
    network,
    host = network?.localhostOnly ? '127.0.0.1' : undefined,
  }: ZenohBrokerOptions): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      const tcp = new TcpTransport({ port, host, framing: lengthPrefixed });
      await tcp.open(this.#table);
      const groups = host === undefined || host === '0.0.0.0' ? [SCOUTING_GROUP] : [];
      try {
        const udp = new UdpTransport({ port: tcp.port, host, groups, shared: port !== 0 });
        udp.capture = network?.capture;
        await this.#open(udp);
        this.#transports.push(tcp);
        this.port = tcp.port;
        return;
      } catch (error) {
        await tcp.close();
        if (port !== 0 || attempt === PORT_ATTEMPTS) throw error;
      }
    }
  }

  async #open(transport: Transport): Promise<void> {
    await transport.open(this.#table);
    this.#transports.push(transport);
  }

  async #shutDown(): Promise<void> {
    this.#table.close();
    // One turn lets the goodbyes leave, and the last samples reach their writers.
    await endOfTurn(this.participant.clock);
    await Promise.all(this.#transports.map((transport) => transport.close()));
    await this.#space.close();
    await this.participant.close();
  }
}

function checkResourceId(id: number, context: BrokerContext): void {
  try {
    anonymousName(id, context);
  } catch (error) {
    throw new RangeError(`the resource id ${id} is refused: ${(error as Error).message}`, { cause: error });
  }
}
