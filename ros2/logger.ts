import { format } from 'node:util';
import { RosError } from './errors.js';
import type { Message } from './interfaces/typing.js';

const levels = { debug: 10, info: 20, warn: 30, error: 40, fatal: 50 };

/** The severities of ROS 2, in rising order. */
export type LogLevel = keyof typeof levels;
export type Time = Message<'builtin_interfaces/msg/Time'>;

export function parseLogLevel(text: string): LogLevel {
  const level = text.toLowerCase();
  if (Object.hasOwn(levels, level)) return level as LogLevel;
  throw new RosError(`${text} is not a log level; they are ${Object.keys(levels).join(', ')}.`);
}

/** Logs often quote peers, whose text must not steer the terminal. */
export function plainText(text: string): string {
  return text.replace(
    /[^\P{Cc}\n\t]|\p{Bidi_Control}/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function timeOf(milliseconds: number): Time {
  return { sec: Math.floor(milliseconds / 1000), nanosec: Math.floor((milliseconds % 1000) * 1e6) };
}

interface LogSinks {
  now(): Time;
  console: boolean;
  rosout?: (entry: { stamp: Time; level: number; name: string; msg: string }) => void;
}

/** Logs to standard error and to `/rosout`. Arguments are formatted as by `console.log`. */
export class NodeLogger {
  readonly #sinks: LogSinks;

  /** @internal */
  constructor(
    readonly name: string,
    /** Less severe entries are dropped. */
    public level: LogLevel,
    sinks: LogSinks,
  ) {
    this.#sinks = sinks;
  }

  debug(...parts: unknown[]): void {
    this.#log('debug', parts);
  }

  info(...parts: unknown[]): void {
    this.#log('info', parts);
  }

  warn(...parts: unknown[]): void {
    this.#log('warn', parts);
  }

  error(...parts: unknown[]): void {
    this.#log('error', parts);
  }

  fatal(...parts: unknown[]): void {
    this.#log('fatal', parts);
  }

  #log(level: LogLevel, parts: unknown[]): void {
    if (levels[level] < levels[this.level]) return;
    const stamp = this.#sinks.now();
    // A CDR string cannot hold a NUL.
    const msg = format(...parts).replaceAll('\0', '\\0');
    this.#sinks.rosout?.({ stamp, level: levels[level], name: this.name, msg });
    if (!this.#sinks.console) return;
    const time = `${stamp.sec}.${String(stamp.nanosec).padStart(9, '0')}`;
    process.stderr.write(`[${level.toUpperCase()}] [${time}] [${this.name}]: ${plainText(msg)}\n`);
  }
}
