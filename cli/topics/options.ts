/** The options that `pub` and `sub` share. */
import { Option, type Command } from 'commander';
import type { TypeLibrary } from '../../idl-compiler/index.js';
import type { DurabilityKind, ReliabilityKind } from '../../rtps/index.js';
import {
  BuiltinBytes,
  BuiltinKeyedBytes,
  BuiltinKeyedString,
  BuiltinString,
  type Extensibility,
  type TypeSupport,
} from '../../xtypes/index.js';
import { repeated } from '../arguments.js';
import { addDomainOptions, type DomainOptions } from '../domain.js';
import { UsageError } from '../terminal.js';

export interface TypeOptions {
  idl?: string[];
  type?: string;
  include?: string[];
  defaultExtensibility?: Extensibility;
}

export interface TopicOptions extends DomainOptions, TypeOptions {
  reliable?: boolean;
  bestEffort?: boolean;
  durability?: DurabilityKind;
  partition?: string[];
}

/** The policies that were asked for. */
export interface GivenQos {
  reliability?: ReliabilityKind;
  durability?: DurabilityKind;
  partition?: string[];
}

export function addLibraryOptions(command: Command): Command {
  const extensibility = new Option('--default-extensibility <kind>', 'of types that do not say');
  return command
    .option('--idl <file>', 'a file with the type (.idl, .msg, .xml); repeatable', repeated)
    .option('-I, --include <dir>', 'where included files are; repeatable', repeated)
    .addOption(extensibility.choices(['final', 'appendable', 'mutable']));
}

export function addTypeOptions(command: Command): Command {
  return addLibraryOptions(command).option(
    '--type <name>',
    'the type in --idl, or a built-in one such as DDS::String',
  );
}

export function addTopicOptions(command: Command): Command {
  const durability = new Option('--durability <kind>', 'whether late joiners get earlier samples');
  return addDomainOptions(
    addTypeOptions(command)
      .addOption(new Option('--reliable', 'repair what the network loses').conflicts('bestEffort'))
      .option('--best-effort', 'do not repair')
      .addOption(durability.choices(['volatile', 'transient-local', 'transient', 'persistent']))
      .option('--partition <name>', 'a partition; repeatable', repeated),
  );
}

export function givenQos({ reliable, bestEffort, durability, partition }: TopicOptions): GivenQos {
  return {
    reliability: reliable ? 'reliable' : bestEffort ? 'best-effort' : undefined,
    durability,
    partition,
  };
}

/** The types of the --idl files, if there are any. */
export async function givenLibrary({
  idl,
  include,
  defaultExtensibility,
}: TypeOptions): Promise<TypeLibrary | undefined> {
  if (!idl) return undefined;
  const { loadIdl } = await import('../../idl-compiler/index.js');
  return loadIdl(idl, { includeDirs: include, defaultExtensibility });
}

/** Undefined if the type is to come from discovery. */
export async function givenType(options: TypeOptions): Promise<TypeSupport | undefined> {
  const { idl = [], type: name } = options;
  const library = await givenLibrary(options);
  if (!library) return name === undefined ? undefined : builtinType(name);
  if (name !== undefined) return library.get(name);
  const candidates = library.names.filter((candidate) => {
    const type = library.type(candidate);
    return (type.kind === 'struct' || type.kind === 'union') && !type.nested;
  });
  if (candidates.length === 1) return library.get(candidates[0]);
  const choice = candidates.length > 0 ? `has ${candidates.join(', ')}` : 'has no struct or union';
  throw new UsageError(`--idl needs --type: ${idl.join(', ')} ${choice}`);
}

function builtinType(name: string): TypeSupport {
  const builtins = [BuiltinString, BuiltinKeyedString, BuiltinBytes, BuiltinKeyedBytes] as TypeSupport[];
  const found = builtins.find((type) => type.name === name);
  if (found) return found;
  const names = builtins.map((type) => type.name).join(', ');
  throw new UsageError(`--type ${name} needs --idl FILE; the built-in types are ${names}`);
}
