/** Chooses the front end for a file or text. */
import { extname } from 'node:path';
import { analyze } from './analysis/analyzer.js';
import type { Compilation, LoadOptions } from './compilation.js';
import { Reporter, type Source } from './diagnostics.js';
import { parseDefinitions } from './idl/parser.js';
import { Preprocessor } from './idl/preprocessor.js';
import { RosFrontEnd } from './ros/front-end.js';
import { IncludePath, readSource } from './source-files.js';
import type { Definition } from './syntax.js';
import { XmlFrontEnd } from './xml/front-end.js';

export type Language = 'idl' | 'xml' | 'ros';

export function languageOf(path: string): Language {
  const extension = extname(path).toLowerCase();
  if (['.msg', '.srv', '.action'].includes(extension)) return 'ros';
  return extension === '.xml' ? 'xml' : 'idl';
}

/** Compiles IDL and XML as one unit. Without `includeDirs`, it reads no file. */
export function compileSources(sources: Source[], options: LoadOptions, language?: Language): Compilation {
  const { defaultExtensibility = 'appendable' } = options;
  if (!['final', 'appendable', 'mutable'].includes(defaultExtensibility)) {
    throw new TypeError(
      `defaultExtensibility is '${defaultExtensibility}'; use 'final', 'appendable' or 'mutable'`,
    );
  }
  const reporter = new Reporter();
  const includePath = new IncludePath(options.includeDirs);
  const preprocessor = new Preprocessor(reporter, includePath, options.defines);
  const readIdl = (source: Source): Definition[] => parseDefinitions(preprocessor.run(source), reporter);
  const xml = new XmlFrontEnd(reporter, includePath, readIdl);
  const definitions = sources.flatMap((source) =>
    (language ?? languageOf(source.path)) === 'xml' ? xml.definitions(source) : readIdl(source),
  );
  return analyze(definitions, reporter, defaultExtensibility);
}

export function compileFiles(paths: readonly string[], options: LoadOptions = {}): Compilation {
  const sources = paths.map(readSource);
  const includeDirs = options.includeDirs ?? [];
  const isRos = ({ path }: Source): boolean => languageOf(path) === 'ros';
  const parts = [
    compileSources(
      sources.filter((source) => !isRos(source)),
      { ...options, includeDirs },
    ),
    new RosFrontEnd({ includeDirs }).compileFiles(sources.filter(isRos)),
  ];
  return {
    declarations: parts.flatMap((part) => part.declarations),
    warnings: parts.flatMap((part) => part.warnings),
  };
}
