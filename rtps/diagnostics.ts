import type { EngineWarning, NetworkReport } from './contract.js';

const MAX_REMEMBERED = 1000;

/** Counts what went wrong, and says each thing once. */
export class Diagnostics {
  private readonly counters = new Map<string, { count: number; explanation: string }>();
  private readonly said = new Set<string>();
  private early: EngineWarning[] = [];
  private listener: ((warning: EngineWarning) => void) | undefined;

  listen(listener: (warning: EngineWarning) => void): void {
    this.listener = listener;
    this.early.splice(0).forEach(listener);
  }

  count(name: string, explanation: string): void {
    this.counters.set(name, { count: (this.counters.get(name)?.count ?? 0) + 1, explanation });
  }

  /** Counts under `code` as well. Peers choose subjects, so past a limit each code is said once more. */
  warn(code: string, subject: string, message: string): void {
    this.count(code, message);
    const key = this.said.size < MAX_REMEMBERED ? `${code} ${subject}` : code;
    if (this.said.has(key)) return;
    this.said.add(key);
    if (this.listener) this.listener({ code, subject, message });
    else this.early.push({ code, subject, message });
  }

  report(): NetworkReport['counters'] {
    return Object.fromEntries(this.counters);
  }
}
