import { printable } from './terminal.js';

let drained: Promise<void> | undefined;

/** Writes data to standard output. If it returns a promise, the pipe is full: await it before writing more. */
export function printLine(text: string): Promise<void> | undefined {
  const { stdout } = process;
  if (stdout.write(`${printable(text)}\n`) || !stdout.writableNeedDrain) return undefined;
  drained ??= new Promise((resolve) => {
    const finish = (): void => {
      stdout.off('drain', finish).off('error', finish);
      drained = undefined;
      resolve();
    };
    stdout.on('drain', finish).on('error', finish);
  });
  return drained;
}
