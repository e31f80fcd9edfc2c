/** Parsers for the values of options. */
import { InvalidArgumentError } from 'commander';
import { UsageError } from './terminal.js';

/** The longest delay that a timer takes. */
const MAX_SECONDS = 2_147_483;

export function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    const value = /^\d+$/.test(text) ? Number(text) : NaN;
    if (value >= min && value <= max) return value;
    const range = max === Number.MAX_SAFE_INTEGER ? `${min} or more` : `from ${min} to ${max}`;
    throw new InvalidArgumentError(`Expected a whole number, ${range}.`);
  };
}

/** Seconds on the command line, milliseconds in the program. */
export function seconds(text: string): number {
  const value = text.trim() === '' ? NaN : Number(text);
  if (value >= 0 && value <= MAX_SECONDS) return Math.ceil(value * 1000);
  throw new InvalidArgumentError(`Expected seconds, from 0 to ${MAX_SECONDS}.`);
}

export const domainId = wholeNumber(0, 232);
export const portNumber = wholeNumber(0, 0xffff);

/** Times a second. */
export function frequency(least: number): (text: string) => number {
  return (text) => {
    if (Number(text) >= least && Number.isFinite(Number(text))) return Number(text);
    throw new InvalidArgumentError(`Expected a rate in times a second, ${least} or more.`);
  };
}

/** For an option that may be given several times. */
export function repeated(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

export function jsonArgument(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new UsageError(`the sample is not JSON: ${(error as Error).message}`);
  }
}

/** For a repeatable NAME=NUMBER. */
export function namedNumbers(
  names: string[],
): (text: string, earlier?: Record<string, number>) => Record<string, number> {
  return (text, earlier = {}) => {
    const [name, value = ''] = text.split('=');
    if (names.includes(name)) return { ...earlier, [name]: wholeNumber(1)(value) };
    throw new InvalidArgumentError(`Expected NAME=NUMBER, with one of ${names.join(', ')}.`);
  };
}

export function directory(text: string): string {
  if (text === '') throw new InvalidArgumentError('Expected the path of a directory.');
  return text;
}
