import { existsSync, readdirSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { Option, type Command } from 'commander';
import { generateCode, IdlError, staleFiles, writeFiles, type Generated } from '../../idl-compiler/index.js';
import type { Extensibility } from '../../xtypes/index.js';
import { repeated } from '../arguments.js';
import { makeLoadable } from '../module-scope.js';
import { printNote, UsageError } from '../terminal.js';

interface IdlOptions {
  output?: string;
  include?: string[];
  define?: string[];
  defaultExtensibility: Extensibility;
  js?: boolean;
  check?: boolean;
}

function parseDefine(text: string): [string, string] {
  const match = /^([A-Za-z_]\w*(?:\([\w, ]*\))?)(?:=(.*))?$/.exec(text);
  if (!match) throw new UsageError(`-D takes NAME or NAME=VALUE, not '${text}'`);
  return [match[1], match[2] ?? '1'];
}

/** A directory stands for its definitions, but for XML, which is mostly something else. */
function expand(path: string): string[] {
  if (!existsSync(path) || !statSync(path).isDirectory()) return [path];
  const files = readdirSync(path, { recursive: true, encoding: 'utf8' }).filter(
    (file) => /\.(idl|msg|srv|action)$/i.test(file) && !file.split(sep).includes('node_modules'),
  );
  if (files.length === 0) throw new Error(`${path} is a directory with no .idl, .msg, .srv or .action file`);
  return files.sort().map((file) => join(path, file));
}

function compile(paths: string[], options: IdlOptions): Generated {
  const { include: includeDirs = [], define = [], defaultExtensibility, js } = options;
  const defines = Object.fromEntries(define.map(parseDefine));
  try {
    return generateCode(paths.flatMap(expand), { includeDirs, defines, defaultExtensibility, js });
  } catch (error) {
    if (!(error instanceof IdlError)) throw error;
    for (const { text } of error.diagnostics) printNote(text);
    const count = error.diagnostics.filter(({ severity }) => severity === 'error').length;
    throw new Error(`${count} error${count === 1 ? '' : 's'}; nothing was written`, { cause: error });
  }
}

function checkCurrent(directory: string, { files }: Generated): void {
  if (![...files.keys()].some((path) => existsSync(join(directory, path)))) {
    return printNote(`the types are valid; ${directory} holds no code for them yet`);
  }
  const stale = staleFiles(directory, files).map((path) => join(directory, path));
  if (stale.length > 0) throw new Error(`out of date: ${stale.join(', ')}; run again without --check`);
}

function run(paths: string[], options: IdlOptions): void {
  const { output, check } = options;
  if (output === undefined && !check)
    throw new UsageError('give the output directory with -o DIR, or use --check');
  const generated = compile(paths, options);
  for (const { text } of generated.warnings) printNote(text);
  if (output === undefined) return;
  if (check) return checkCurrent(output, generated);
  const wasEmpty =
    !existsSync(output) || (statSync(output).isDirectory() && readdirSync(output).length === 0);
  writeFiles(output, generated.files);
  if (options.js) makeLoadable(output, wasEmpty);
}

export function configure(command: Command): void {
  command
    .argument('<file...>', '.idl, .xml, .msg, .srv or .action files, or directories of them')
    .option('-o, --output <dir>', 'where to write the code')
    .option('-I, --include <dir>', 'search here for included files and ROS 2 packages (repeatable)', repeated)
    .option('-D, --define <name[=value]>', 'define a preprocessor macro (repeatable)', repeated)
    .addOption(
      new Option(
        '--default-extensibility <kind>',
        'for types that state none; Cyclone DDS and ROS 2 assume final',
      )
        .choices(['final', 'appendable', 'mutable'])
        .default('appendable'),
    )
    .option('--js', 'write JavaScript with declaration files instead of TypeScript')
    .option('--check', 'write nothing: report errors, and with -o fail if the code there is out of date')
    .addHelpText(
      'after',
      '\nExamples:\n  starling idl shape.idl -o generated\n  starling idl my_package -o generated --js',
    )
    .action(run);
}
