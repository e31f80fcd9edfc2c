/** The command was typed wrongly: exit code 2. Any other error gives 1. */
export class UsageError extends Error {
  override name = 'UsageError';
}

/** Escapes control and direction characters other than newline and tab, so that a peer's text stays text. */
export function printable(text: string): string {
  return text.replace(
    /(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Writes a line that is not data to standard error. */
export function printNote(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

export function printError(error: unknown): void {
  printNote(`starling: ${error instanceof Error ? error.message : String(error)}`);
}

/** A line of a server's log. */
export function printLog(level: string, text: string): void {
  printNote(`${new Date().toISOString()} ${level.padEnd(7)} ${text}`);
}
