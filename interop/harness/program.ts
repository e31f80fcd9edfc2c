import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { EventEmitter } from 'node:events';
import { createInterface } from 'node:readline';
import type { CommandLine } from './paths.js';

export interface ProgramOptions {
  /** Added to this process's environment. */
  env?: Record<string, string>;
  cwd?: string;
}

const defaultTimeout = 60_000;
const running = new Set<ChildProcessWithoutNullStreams>();
process.on('exit', () => running.forEach((child) => child.kill('SIGKILL')));

/** A child process whose output is kept, to be waited on and shown when a wait fails. */
export class Program {
  /** Standard output so far. */
  readonly lines: string[] = [];
  stderr = '';
  readonly child: ChildProcessWithoutNullStreams;
  /** The exit code, or the signal or error that ended it. */
  private outcome: number | string | undefined;
  private readonly changes = new EventEmitter().setMaxListeners(0);

  constructor(
    private readonly command: CommandLine,
    options: ProgramOptions = {},
  ) {
    this.child = spawn(command[0], command.slice(1), {
      cwd: options.cwd,
      env: { ...process.env, ...options.env },
    });
    running.add(this.child);
    createInterface({ input: this.child.stdout }).on('line', (line) => {
      this.lines.push(line);
      this.changes.emit('change');
    });
    this.child.stderr.setEncoding('utf8').on('data', (text: string) => {
      this.stderr += text;
      this.changes.emit('change');
    });
    this.child.stdin.on('error', (error) => (this.stderr += `(standard input: ${error.message})\n`));
    this.child.on('error', (error) => this.ended(error.message));
    this.child.on('close', (code, signal) => this.ended(code ?? String(signal)));
  }

  get stdout(): string {
    return this.lines.map((line) => `${line}\n`).join('');
  }

  /** Writes lines to standard input. */
  send(...lines: string[]): void {
    this.child.stdin.write(lines.map((line) => `${line}\n`).join(''));
  }

  endInput(): void {
    this.child.stdin.end();
  }

  /** The lines so far that start with the text or match the pattern. */
  matching(pattern: string | RegExp): string[] {
    return this.lines.filter((line) =>
      typeof pattern === 'string' ? line.startsWith(pattern) : pattern.test(line),
    );
  }

  /** The first matching line, which may have been printed already. */
  async waitForLine(pattern: string | RegExp, timeout?: number): Promise<string> {
    return (await this.waitForLines(pattern, 1, timeout))[0];
  }

  /** All matching lines, once there are at least `count`. */
  async waitForLines(pattern: string | RegExp, count: number, timeout?: number): Promise<string[]> {
    await this.waitUntil(() => this.matching(pattern).length >= count, `${count} of "${pattern}"`, timeout);
    return this.matching(pattern);
  }

  /** Tests the condition after each output. Rejects if the program ends first. */
  waitUntil(condition: () => boolean, what: string, timeout = defaultTimeout): Promise<void> {
    return new Promise((resolve, reject) => {
      const settle = (failure?: string): void => {
        clearTimeout(timer);
        this.changes.off('change', check);
        if (failure) reject(new Error(`${failure} while waiting for ${what}\n${this.describe()}`));
        else resolve();
      };
      const check = (): void => {
        if (condition()) settle();
        else if (this.outcome !== undefined) settle(`ended (${this.outcome})`);
      };
      const timer = setTimeout(() => settle(`${timeout} ms passed`), timeout);
      this.changes.on('change', check);
      check();
    });
  }

  /** The exit code, or the name of the signal. */
  async exited(timeout?: number): Promise<number | string> {
    await this.waitUntil(() => this.outcome !== undefined, 'the exit', timeout);
    return this.outcome as number | string;
  }

  /** Waits for exit code 0, and gives standard output. */
  async succeeded(timeout?: number): Promise<string[]> {
    const outcome = await this.exited(timeout);
    if (outcome !== 0) throw new Error(`ended (${outcome})\n${this.describe()}`);
    return this.lines;
  }

  /** Signals it and waits for its exit; kills it if that takes five seconds. */
  async stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<number | string> {
    this.child.kill(signal);
    const timer = setTimeout(() => this.child.kill('SIGKILL'), 5000);
    return this.exited().finally(() => clearTimeout(timer));
  }

  /** The command and the end of its output. */
  describe(): string {
    const output = this.lines.slice(-20).map((line) => line.slice(0, 200));
    return [`$ ${this.command.join(' ')}`, ...output, this.stderr.slice(-3000)].join('\n');
  }

  private ended(outcome: number | string): void {
    this.outcome ??= outcome;
    running.delete(this.child);
    this.changes.emit('change');
  }
}
