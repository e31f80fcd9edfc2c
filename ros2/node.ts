import { messageOf, type WaitOptions } from '../dcps/index.js';
import type { TypeSupport } from '../xtypes/index.js';
import { ActionClient } from './actions/action-client.js';
import { ActionServer, type ActionServerOptions, type GoalExecutor } from './actions/action-server.js';
import { nameRules, parseRule, remapNode } from './arguments.js';
import { Context, type ContextOptions } from './context.js';
import { checkOptions, RosError } from './errors.js';
import type { Graph, GraphEndpoint } from './graph/graph.js';
import { Host, type Closable } from './host.js';
import type { Interfaces } from './interfaces/library.js';
import { fetchType, serveTypeDescriptions } from './interfaces/type-description-service.js';
import type {
  ActionType,
  FeedbackOf,
  GoalOf,
  Message,
  MessageType,
  RequestOf,
  ResponseOf,
  ResultOf,
  ServiceType,
} from './interfaces/typing.js';
import { NodeLogger, parseLogLevel, timeOf, type LogLevel, type Time } from './logger.js';
import { expandName, fullName, nodeName } from './names.js';
import { parameterOverrides } from './parameters/overrides.js';
import { ParameterClient } from './parameters/parameter-client.js';
import { serveParameters } from './parameters/parameter-services.js';
import { Parameters } from './parameters/parameters.js';
import { toWire, type ParameterValue } from './parameters/value.js';
import type { QosChoice } from './qos.js';
import { Client } from './services/client.js';
import { Service, type ServiceHandler, type ServiceOptions } from './services/service.js';
import { Publisher } from './topics/publisher.js';
import { Subscription, type MessageCallback } from './topics/subscription.js';

/** Those of the context count only if the node makes its own. */
export interface NodeOptions extends ContextOptions {
  /** A context to share with other nodes. It stays open when the node closes. */
  context?: Context;
  namespace?: string;
  /** From name to name, as in `{ cmd_vel: '/robot/cmd_vel' }`. These come before the command line's rules. */
  remap?: Readonly<Record<string, string>>;
  /** Values that replace the defaults of declared parameters, and the command line's values. */
  parameters?: Readonly<Record<string, ParameterValue>>;
  /** `info` by default. */
  logLevel?: LogLevel;
  /** Whether the logger publishes on `/rosout`; true by default. */
  rosout?: boolean;
  /** Whether other nodes can reach its parameters and type descriptions; true by default. */
  standardServices?: boolean;
}

function checkFunction(what: string, given: unknown): void {
  if (typeof given !== 'function') throw new RosError(`${what} needs a function after its type and name.`);
}

/** A ROS 2 node. Its callbacks run on the event loop, so there is nothing to spin. */
export class Node {
  readonly name: string;
  readonly namespace: string;
  readonly fullName: string;
  readonly context: Context;
  readonly graph: Graph;
  readonly interfaces: Interfaces;
  readonly logger: NodeLogger;
  readonly parameters: Parameters;
  readonly #host: Host;
  readonly #ownsContext: boolean;
  #simulated: { subscription: Closable; time: Time } | undefined;
  #closing: Promise<void> | undefined;

  private constructor(name: string, context: Context, options: NodeOptions) {
    const { args } = context;
    const rules = [
      ...Object.entries(options.remap ?? {}).map(([from, to]) => parseRule(`${from}:=${to}`)),
      ...args.remaps,
    ];
    const own = remapNode(nodeName(name, options.namespace), rules);
    this.name = own.name;
    this.namespace = own.namespace;
    this.fullName = fullName(own);
    this.context = context;
    this.graph = context.graph;
    this.interfaces = context.interfaces;
    this.#ownsContext = options.context === undefined;

    const loggerName = this.fullName.slice(1).replaceAll('/', '.');
    const asked =
      args.logLevels.findLast(({ from }) => from === loggerName) ??
      args.logLevels.findLast(({ from }) => from === '');
    const level = parseLogLevel(options.logLevel ?? asked?.to ?? 'info');
    const overrides = new Map([
      ...parameterOverrides(own, args.parameters),
      ...Object.entries(options.parameters ?? {}),
    ]);
    this.#host = new Host(context, own, nameRules(own, rules), (message) => this.logger.error(message));
    try {
      this.logger = new NodeLogger(loggerName, level, {
        now: () => timeOf(this.#host.clock.wallClock()),
        console: args.console ?? true,
        rosout:
          (options.rosout ?? args.rosout ?? true)
            ? this.#announcer('rcl_interfaces/msg/Log', '/rosout', 'rosout')
            : undefined,
      });
      this.parameters = this.#createParameters(overrides, options.standardServices ?? true);
      this.#start(options.standardServices ?? true);
    } catch (error) {
      void this.#host.close();
      throw error;
    }
    context.nodes.add(this);
  }

  /** Creates a node, and joins the domain unless a context is given. */
  static async create(name: string, options: NodeOptions = {}): Promise<Node> {
    const {
      context: shared,
      namespace,
      remap,
      parameters,
      logLevel,
      rosout,
      standardServices,
      ...rest
    } = options;
    nodeName(name, namespace);
    if (shared) checkOptions('A node in a shared context', rest, []);
    const context = shared ?? (await Context.create(rest));
    try {
      return new Node(name, context, options);
    } catch (error) {
      if (!shared) await context.close();
      throw error;
    }
  }

  /** The time for a header's `stamp`: that of `/clock` while the parameter `use_sim_time` is true. */
  now(): Time {
    return this.#simulated?.time ?? timeOf(this.#host.clock.wallClock());
  }

  /** The absolute name that a name has in this node, after remapping. */
  resolveName(name: string, kind: 'topic' | 'service' = 'topic'): string {
    return this.#host.resolveName(name, kind);
  }

  createPublisher<Type extends MessageType>(
    type: Type,
    topic: string,
    qos?: QosChoice,
  ): Publisher<Message<Type>> {
    return new Publisher(this.#host, this.interfaces.message(type), this.resolveName(topic), qos);
  }

  /** Without a callback, messages wait for `for await` or `next`. */
  createSubscription<Type extends MessageType>(
    type: Type,
    topic: string,
    qos?: QosChoice,
  ): Subscription<Message<Type>>;
  createSubscription<Type extends MessageType>(
    type: Type,
    topic: string,
    callback: MessageCallback<Message<Type>>,
    qos?: QosChoice,
  ): Subscription<Message<Type>>;
  createSubscription<Type extends MessageType>(
    type: Type,
    topic: string,
    third?: MessageCallback<Message<Type>> | QosChoice,
    fourth?: QosChoice,
  ): Subscription<Message<Type>> {
    if (typeof fourth === 'function')
      throw new RosError('createSubscription takes the callback before the QoS.');
    const [callback, qos] = typeof third === 'function' ? [third, fourth] : [undefined, third ?? fourth];
    return new Subscription(
      this.#host,
      this.interfaces.message(type),
      this.resolveName(topic),
      callback,
      qos,
    );
  }

  createService<Type extends ServiceType>(
    type: Type,
    name: string,
    handler: ServiceHandler<RequestOf<Type>, ResponseOf<Type>>,
    options?: ServiceOptions,
  ): Service {
    checkFunction('createService', handler);
    return new Service(
      this.#host,
      this.interfaces.service(type),
      this.resolveName(name, 'service'),
      handler,
      options,
    );
  }

  createClient<Type extends ServiceType>(
    type: Type,
    name: string,
    options?: ServiceOptions,
  ): Client<RequestOf<Type>, ResponseOf<Type>> {
    return new Client(this.#host, this.interfaces.service(type), this.resolveName(name, 'service'), options);
  }

  createActionServer<Type extends ActionType>(
    type: Type,
    name: string,
    execute: GoalExecutor<GoalOf<Type>, ResultOf<Type>, FeedbackOf<Type>>,
    options?: ActionServerOptions<GoalOf<Type>>,
  ): ActionServer {
    checkFunction('createActionServer', execute);
    return new ActionServer(
      this.#host,
      this.interfaces.action(type),
      this.resolveName(name),
      () => this.now(),
      execute as GoalExecutor<never, unknown, never>,
      options,
    );
  }

  createActionClient<Type extends ActionType>(
    type: Type,
    name: string,
  ): ActionClient<GoalOf<Type>, ResultOf<Type>, FeedbackOf<Type>> {
    return new ActionClient(this.#host, this.interfaces.action(type), this.resolveName(name));
  }

  /** For the parameters of the node with that name. */
  createParameterClient(node: string): ParameterClient {
    return new ParameterClient(this, expandName(node, this));
  }

  /** Asks the node of a publisher or subscription for its message type. Nodes answer from Iron on. */
  fetchType(endpoint: GraphEndpoint, options?: WaitOptions): Promise<TypeSupport<Record<string, unknown>>> {
    return fetchType(this, endpoint, options);
  }

  /** Closes all that it created, and its context unless that is shared. */
  async close(): Promise<void> {
    await (this.#closing ??= this.#host.close());
    if (this.context.nodes.delete(this) && this.#ownsContext) await this.context.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** Publishes the node's own news, which has no caller to reject to. */
  #announcer(type: string, topic: string, qos: QosChoice): (message: Record<string, unknown>) => void {
    const publisher = this.createPublisher(type, topic, qos);
    return (message) => {
      if (this.#host.closed) return;
      publisher
        .publish(message)
        .catch((error: unknown) =>
          this.context.warn('ros-publish', `Could not publish on ${topic}: ${messageOf(error)}`),
        );
    };
  }

  #createParameters(overrides: ReadonlyMap<string, unknown>, visible: boolean): Parameters {
    const announce = visible
      ? this.#announcer('rcl_interfaces/msg/ParameterEvent', '/parameter_events', 'parameter-events')
      : undefined;
    return new Parameters(overrides, {
      report: this.#host.report,
      publish: (kind, parameters) => {
        const list = parameters.map(({ name, value, type }) => ({
          name,
          value: toWire(kind === 'deleted' ? undefined : value, type),
        }));
        announce?.({ stamp: this.now(), node: this.fullName, [`${kind}_parameters`]: list });
      },
    });
  }

  #start(standardServices: boolean): void {
    this.parameters.declare('use_sim_time', false, { description: 'Whether time comes from /clock' });
    this.parameters.onChange(() => this.#chooseClock());
    this.#chooseClock();
    if (!standardServices) return;
    serveParameters(this);
    serveTypeDescriptions(this, this.#host);
  }

  #chooseClock(): void {
    const wanted = this.parameters.has('use_sim_time') && this.parameters.get('use_sim_time') === true;
    if (wanted === (this.#simulated !== undefined)) return;
    void this.#simulated?.subscription.close();
    const tick = ({ clock }: Message<'rosgraph_msgs/msg/Clock'>): void => {
      if (this.#simulated) this.#simulated.time = clock;
    };
    this.#simulated = wanted
      ? {
          subscription: this.createSubscription('rosgraph_msgs/msg/Clock', '/clock', tick, 'clock'),
          time: timeOf(0),
        }
      : undefined;
  }
}
