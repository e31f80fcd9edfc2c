import { readlinkSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { type CommandLine, projectPath } from './paths.js';
import { Program, type ProgramOptions } from './program.js';

export interface PrivateNetworkOptions {
  /** The percentage of arriving UDP datagrams that each host drops. */
  loss?: number;
  /** Loopback alone, without multicast. */
  loopback?: boolean;
}

/** Somewhere to run programs; `close` stops those that still run. */
export class Host {
  private readonly programs: Program[] = [];

  constructor(protected readonly prefix: CommandLine) {}

  spawn(command: CommandLine, options?: ProgramOptions): Program {
    const program = new Program([...this.prefix, ...command], options);
    this.programs.push(program);
    return program;
  }

  /** Runs a command to its successful end, and gives its output. */
  run(command: CommandLine, options?: ProgramOptions): Promise<string[]> {
    return this.spawn(command, options).succeeded();
  }

  /** The end of every program's output. */
  describe(): string {
    return this.programs.map((program) => program.describe()).join('\n');
  }

  async close(): Promise<void> {
    for (const program of this.programs) program.endInput();
    await Promise.all(this.programs.map((program) => program.stop()));
  }
}

/** The network of this process, for peers that meet a participant created here. It must be private. */
export function thisHost(): Host {
  const open = Object.entries(networkInterfaces()).find(([, addresses = []]) =>
    addresses.every(({ internal, address }) => !internal && address !== '10.77.0.1'),
  );
  if (open) throw new Error(`peers would send on ${open[0]}: run this inside interop/private-network`);
  return new Host([]);
}

/** A network namespace, which lives as long as the idle process that holds it. */
export class PrivateNetwork extends Host {
  private second: PrivateNetwork | undefined;

  private constructor(
    private readonly holder: Program,
    private readonly options: PrivateNetworkOptions,
  ) {
    const user = (pid: unknown): string => readlinkSync(`/proc/${pid}/ns/user`);
    const asUser = user(holder.child.pid) === user('self') ? [] : ['--user', '--preserve-credentials'];
    super(['nsenter', `--target=${holder.child.pid}`, '--net', ...asUser]);
  }

  static create(options: PrivateNetworkOptions = {}): Promise<PrivateNetwork> {
    return PrivateNetwork.hold([], options);
  }

  private static async hold(parent: CommandLine, options: PrivateNetworkOptions): Promise<PrivateNetwork> {
    const flags = [...(options.loopback ? ['--loopback'] : []), '--loss', String(options.loss ?? 0)];
    const holder = new Program([...parent, projectPath('interop/private-network'), ...flags, 'cat']);
    holder.send('ready');
    await holder.waitForLine('ready');
    return new PrivateNetwork(holder, options);
  }

  /** Puts a second host, 10.77.0.2, at the far end of lan0 (MTU 1500). Call it before starting programs. */
  async addSecondHost(): Promise<PrivateNetwork> {
    const second = await PrivateNetwork.hold(this.prefix, { ...this.options, loopback: true });
    this.second = second;
    await this.configure(`ip link set far0 netns ${second.holder.child.pid}`);
    await second.configure(
      'ip link set far0 name lan0',
      'ip address add 10.77.0.2/24 dev lan0',
      'ip link set lan0 up',
      'ip route add 224.0.0.0/4 dev lan0',
    );
    const carrier = 'until ip -brief link show lan0 | grep -q " UP "; do sleep 0.02; done';
    await Promise.all([this.configure(carrier), second.configure(carrier)]);
    return second;
  }

  override describe(): string {
    return [super.describe(), this.second?.describe()].join('\n');
  }

  override async close(): Promise<void> {
    await this.second?.close();
    await super.close();
    await this.holder.stop();
  }

  /** Runs shell lines that change the network, such as `ip` and `nft`. */
  async configure(...commands: string[]): Promise<void> {
    const script = ['PATH=$PATH:/usr/sbin:/sbin', ...commands].join('\n');
    await new Program([...this.prefix, 'sh', '-ec', script]).succeeded();
  }
}

/** Runs the body with a network of its own, and stops whatever it started. */
export async function withNetwork<T>(
  options: PrivateNetworkOptions,
  body: (network: PrivateNetwork) => Promise<T>,
): Promise<T> {
  const network = await PrivateNetwork.create(options);
  try {
    return await body(network);
  } finally {
    await network.close();
  }
}
