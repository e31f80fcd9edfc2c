/** What the commands of the resource space share. */
import { InvalidArgumentError, type Command } from 'commander';
import { FilterError } from '../dcps/index.js';
import { UriError, type ResourceSpaceOptions } from '../xrce-agent/resources/index.js';
import { addDomainOptions, type DomainOptions } from './domain.js';
import { printNote, UsageError } from './terminal.js';
import { givenLibrary, type TypeOptions } from './topics/options.js';

export interface ResourceOptions extends DomainOptions, TypeOptions {
  partitionSeparator?: string;
}

function separator(text: string): string {
  if (text === '') throw new InvalidArgumentError('Expected one character or more.');
  return text;
}

export function addResourceOptions(command: Command): Command {
  return addDomainOptions(
    command.option(
      '--partition-separator <text>',
      'what stands for / in partition names (default: /)',
      separator,
    ),
  );
}

export async function spaceOptions(options: ResourceOptions): Promise<ResourceSpaceOptions> {
  return {
    types: await givenLibrary(options),
    partitionSeparator: options.partitionSeparator,
    warn: (message) => printNote(`starling: ${message}`),
  };
}

/** A fault in a URI that was typed is wrong usage. */
export function asUsage<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof UriError || error instanceof FilterError) throw new UsageError(error.message);
    throw error;
  }
}
