import { printable } from './terminal.js';

/**
 * Writes data to standard output. If it returns a promise, the pipe is full: await it before writing more.
 * That ends when there is room, the pipe closes or the signal aborts.
 */
export function printLine(text: string, signal?: AbortSignal): Promise<void> | undefined {
  return printVerbatim(printable(text), signal);
}

/** As `printLine`, for text that has been made printable and then coloured. */
export function printVerbatim(text: string, signal?: AbortSignal): Promise<void> | undefined {
  const { stdout } = process;
  if (stdout.write(`${text}\n`) || !stdout.writableNeedDrain || signal?.aborted) return undefined;
  return new Promise((resolve) => {
    const finish = (): void => {
      stdout.off('drain', finish).off('error', finish);
      signal?.removeEventListener('abort', finish);
      resolve();
    };
    stdout.on('drain', finish).on('error', finish);
    signal?.addEventListener('abort', finish);
  });
}
