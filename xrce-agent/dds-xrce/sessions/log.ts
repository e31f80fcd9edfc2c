import type { LogLevel } from '../../transports/index.js';

/** Takes the agent's log. The text holds what clients sent, so escape it for wherever it is shown. */
export type LogSink = (level: LogLevel, text: string) => void;

export const logLevels: readonly LogLevel[] = ['error', 'warning', 'info', 'debug', 'trace'];

const MAX_SUBJECTS = 4096;
const MAX_LINE_LENGTH = 1000;

export class Log {
  readonly tracing: boolean;
  private readonly counts = new Map<string, number>();

  constructor(
    private readonly sink: LogSink,
    private readonly level: LogLevel,
  ) {
    this.tracing = level === 'trace';
  }

  write(level: LogLevel, text: string): void {
    if (logLevels.indexOf(level) > logLevels.indexOf(this.level)) return;
    // A client's text may neither fill the log nor start a line of its own.
    const line = text.length > MAX_LINE_LENGTH ? `${text.slice(0, MAX_LINE_LENGTH)}...` : text;
    this.sink(level, line.replaceAll('\n', '\\n'));
  }

  /** Warns of the 1st, 10th, 100th and so on of what may happen with every message. */
  repeated(subject: string, text: string): void {
    const count = this.count(subject);
    if (Number.isInteger(Math.log10(count)))
      this.write('warning', count === 1 ? text : `${text} (${count} times)`);
  }

  once(subject: string, text: string): void {
    if (this.count(subject) === 1) this.write('warning', text);
  }

  forget(subject: string): void {
    this.counts.delete(subject);
  }

  private count(subject: string): number {
    const count = (this.counts.get(subject) ?? 0) + 1;
    if (count === 1 && this.counts.size >= MAX_SUBJECTS) this.counts.clear();
    this.counts.set(subject, count);
    return count;
  }
}
