/** What the ros2 commands share: their options, a hidden node, and waiting for discovery. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Option, type Command } from 'commander';
import { TimeoutError, type WaitOptions } from '../../dcps/index.js';
import { Node, RosError, suggestion, type GraphEndpoint } from '../../ros2/index.js';
import { SampleError } from '../../xtypes/index.js';
import { repeated, seconds } from '../arguments.js';
import { addDomainOptions, withNetwork, type DomainOptions } from '../domain.js';
import { printNote, UsageError } from '../terminal.js';

export interface SessionOptions extends DomainOptions {
  package?: string[];
  spinTime?: number;
  timeout?: number;
  json?: boolean;
  nodeName?: string;
}

/** Discovery has no end, so it counts as done once it has run this long and been quiet for a while. */
const SPIN_TIME = 1000;
const QUIET = 250;
/** Busy nodes answer late, so an empty graph is believed only after this much more. */
const ALONE = 1500;
/** How much longer it is given while the graph is visibly unfinished. */
const GRACE = 5000;

export function addPackageOption(command: Command): Command {
  return command.option(
    '--package <folder>',
    'load .msg, .srv and .action files from here; repeatable',
    repeated,
  );
}

/** `usage` is the name and the arguments; `example` follows `starling ros2`. */
export function addSessionCommand(
  parent: Command,
  usage: string,
  description: string,
  example: string,
): Command {
  const command = parent
    .command(usage)
    .description(description)
    .addHelpText('after', `\nExample:\n  starling ros2 ${example}`)
    .option('--json', 'print JSON')
    .option('--spin-time <seconds>', 'how long to listen for nodes (default: 1)', seconds)
    .addOption(new Option('--no-daemon').hideHelp());
  return addDomainOptions(addPackageOption(command));
}

export function addTimeoutOption(command: Command, description = 'fail after this long'): Command {
  return command.option('--timeout <seconds>', description, seconds);
}

/** Turns the refusal of a name, type or value that was typed into exit code 2. */
export function typed<T>(use: () => T): T {
  try {
    return use();
  } catch (error) {
    throw error instanceof RosError || error instanceof SampleError
      ? new UsageError(error.message, { cause: error })
      : error;
  }
}

export class Session {
  readonly #start = performance.now();

  constructor(
    readonly node: Node,
    readonly signal: AbortSignal,
    private readonly options: SessionOptions,
    /** Warnings with these codes are not shown. */
    readonly expected: Set<string>,
  ) {}

  /** For a wait that `--timeout` limits, which counts from the start. */
  get wait(): WaitOptions {
    const { timeout } = this.options;
    return {
      signal: this.signal,
      timeout:
        timeout === undefined
          ? undefined
          : Math.max(0, Math.round(timeout + this.#start - performance.now())),
    };
  }

  name(given: string): string {
    return typed(() => this.node.resolveName(given));
  }

  /** Other nodes' endpoints. */
  endpoints(name?: string, ...kinds: GraphEndpoint['kind'][]): GraphEndpoint[] {
    const own = this.node.context.participant.guid.slice(0, 24);
    return this.node.graph
      .endpoints(name)
      .filter(({ guid, kind }) => !guid.startsWith(own) && (kinds.length === 0 || kinds.includes(kind)));
  }

  /** Waits until discovery seems to be done, or until `enough` holds. */
  async discover(enough: () => boolean = () => false): Promise<void> {
    const { graph } = this.node;
    const earliest = this.#start + (this.options.spinTime ?? SPIN_TIME);
    let changed = performance.now();
    const stop = graph.onChange(() => (changed = performance.now()));
    for (let now = changed; now < earliest + GRACE && !enough(); now = performance.now()) {
      const alone = this.options.spinTime === undefined && graph.nodes().length === 1;
      if (now >= earliest + (alone ? ALONE : 0) && now - changed >= QUIET && graph.complete) break;
      await sleep(25, undefined, { signal: this.signal });
    }
    stop();
  }

  /** The full name of a node that must exist. */
  async findNode(given: string): Promise<string> {
    const name = this.name(given);
    const names = (): string[] => this.node.graph.nodes().map((node) => node.fullName);
    await this.discover(() => names().includes(name) && this.node.graph.complete);
    if (!names().includes(name)) throw new Error(`Node ${name} not found.${suggestion(name, names())}`);
    return name;
  }

  /** Waits for something in the graph, saying so if it does not come at once. */
  async waitFor<T>(probe: () => T | undefined | false, missing: () => string): Promise<T> {
    const note = setTimeout(() => printNote(`Waiting: ${missing()}`), 2 * SPIN_TIME);
    try {
      return await this.node.graph.waitFor(probe, this.wait);
    } catch (error) {
      throw error instanceof TimeoutError ? new Error(`Timed out: ${missing()}`) : error;
    } finally {
      clearTimeout(note);
    }
  }
}

export function withSession(
  options: SessionOptions,
  run: (session: Session) => Promise<void>,
): Promise<void> {
  return withNetwork(options, async (network, signal) => {
    const expected = new Set<string>();
    const node = await Node.create(options.nodeName ?? `_starling_cli_${process.pid}`, {
      ...network,
      args: [],
      packages: options.package,
      rosout: false,
      standardServices: false,
      logger: {
        warn: (message, { code }) => (expected.has(code) ? undefined : printNote(`starling: ${message}`)),
      },
    }).catch((error: unknown) => {
      throw error instanceof RosError ? new UsageError(error.message, { cause: error }) : error;
    });
    try {
      await run(new Session(node, signal, options, expected));
    } finally {
      await node.close();
    }
  });
}
