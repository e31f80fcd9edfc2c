import { DomainParticipant, type ParticipantOptions } from '../dcps/index.js';
import { parseRosArguments, type RosArguments } from './arguments.js';
import { applyEnvironment, type Variables } from './environment.js';
import { Graph } from './graph/graph.js';
import { watchTypeHashes } from './graph/hash-watch.js';
import { Interfaces } from './interfaces/library.js';
import { plainText } from './logger.js';
import { formatUserData } from './user-data.js';

/** The options of a participant, and where ROS 2's own settings come from. */
export interface ContextOptions extends Omit<ParticipantOptions, 'userData'> {
  /** Folders of .msg, .srv and .action files: packages, or folders of packages. */
  packages?: readonly string[];
  /** A command line, of which the `--ros-args` part counts; `process.argv` by default. */
  args?: readonly string[];
  /** `ROS_DOMAIN_ID` and the like; `process.env` by default. */
  env?: Variables;
}

/** How many warnings are remembered so as not to repeat them. */
const MAX_REMEMBERED = 1000;

/** One DDS participant, and what the nodes in it share. */
export class Context {
  readonly participant: DomainParticipant;
  readonly interfaces: Interfaces;
  readonly graph: Graph;
  /** @internal */
  readonly args: RosArguments;
  /** @internal */
  readonly nodes = new Set<{ close(): Promise<void> }>();
  /** @internal Says each thing once. */
  readonly warn: (code: string, message: string) => void;

  private constructor(
    participant: DomainParticipant,
    interfaces: Interfaces,
    args: RosArguments,
    warn: (code: string, message: string) => void,
  ) {
    this.participant = participant;
    this.interfaces = interfaces;
    this.args = args;
    this.warn = warn;
    this.graph = new Graph(participant, warn);
    watchTypeHashes(participant, warn);
  }

  /** Joins the domain. Pass the context to `Node.create` for several nodes in one participant. */
  static async create({
    packages,
    args = process.argv,
    env = process.env,
    ...given
  }: ContextOptions = {}): Promise<Context> {
    const said = new Set<string>();
    const warn = (code: string, message: string): void => {
      if (said.has(message)) return;
      if (said.size === MAX_REMEMBERED) said.clear();
      said.add(message);
      if (given.logger) given.logger.warn(plainText(message), { code, message });
      else process.stderr.write(`starling: ${plainText(message)}\n`);
    };
    const parsed = parseRosArguments(args);
    const interfaces = new Interfaces(packages, env);
    const options = applyEnvironment(given, env, (message) => warn('ros-environment', message));
    const participant = await DomainParticipant.create({
      ...options,
      userData: formatUserData({ enclave: parsed.enclave ?? '/' }),
    });
    return new Context(participant, interfaces, parsed, warn);
  }

  /** Closes its nodes and leaves the domain. */
  async close(): Promise<void> {
    this.graph.close();
    await Promise.all([...this.nodes].map((node) => node.close()));
    await this.participant.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
