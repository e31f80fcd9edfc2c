/** Something that a person should know, such as a near miss in discovery. */
export interface Warning {
  /** The kind, such as `incompatible-qos`. */
  code: string;
  /** One sentence that names both sides and the fix. */
  message: string;
}

/** Where warnings go. `console` will do. */
export interface Logger {
  warn(message: string, warning: Warning): void;
}

export type Counters = Record<string, { count: number; explanation: string }>;

const MAX_REMEMBERED = 4096;
const MAX_MESSAGE_LENGTH = 2000;

export const standardErrorLogger: Logger = {
  warn: (message) => console.warn('%s', `starling: ${message}`),
};

/** Peers choose the names in a message, so control characters must not reach a terminal. */
function printable(text: string): string {
  return text
    .slice(0, MAX_MESSAGE_LENGTH)
    .replace(/[\p{Cc}\p{Bidi_Control}]/gu, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Counts what went wrong, and warns of each thing once. */
export class Reporter {
  readonly counters: Counters = {};
  private readonly warned = new Set<string>();

  constructor(private readonly deliver: (warning: Warning) => void) {}

  count(code: string, explanation: string): void {
    const name = code.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
    this.counters[name] = {
      count: (this.counters[name]?.count ?? 0) + 1,
      explanation: printable(explanation),
    };
  }

  /** Counts every time, and warns the first time for this code and subject. */
  report(code: string, subject: string, message: string): void {
    this.count(code, message);
    this.warn(code, subject, message);
  }

  warn(code: string, subject: string, message: string): void {
    const key = `${code} ${subject.slice(0, MAX_MESSAGE_LENGTH)}`;
    if (this.warned.has(key)) return;
    if (this.warned.size >= MAX_REMEMBERED) this.warned.delete(this.warned.values().next().value!);
    this.warned.add(key);
    this.deliver({ code, message: printable(message) });
  }
}
