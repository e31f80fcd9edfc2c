import { symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import ts from 'typescript';
import { directoryWith } from './helpers.js';

const root = fileURLToPath(new URL('../..', import.meta.url));

/** A package of generated code beside the built package. Under node_modules, Node.js loads it and not vitest. */
export function projectWith(files: Record<string, string>): string {
  const entries = Object.entries({ 'package.json': '{ "type": "module" }', ...files });
  const directory = directoryWith(
    Object.fromEntries(entries.map(([path, text]) => [`node_modules/generated/${path}`, text])),
  );
  symlinkSync(root, join(directory, 'node_modules/starling-dds'), 'junction');
  return join(directory, 'node_modules/generated');
}

export function importFrom(directory: string, file: string) {
  return import(/* @vite-ignore */ pathToFileURL(join(directory, file)).href);
}

/** What the strictest `tsc` says of these files. */
export function typeErrors(files: Record<string, string>): string[] {
  const directory = directoryWith({ 'package.json': '{ "type": "module" }', ...files });
  const paths = Object.keys(files)
    .filter((file) => file.endsWith('.ts'))
    .map((file) => join(directory, file));
  const program = ts.createProgram(paths, {
    strict: true,
    noUnusedLocals: true,
    noUncheckedIndexedAccess: true,
    exactOptionalPropertyTypes: true,
    noPropertyAccessFromIndexSignature: true,
    verbatimModuleSyntax: true,
    isolatedModules: true,
    erasableSyntaxOnly: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2022,
    lib: ['lib.es2022.d.ts'],
    types: [],
    noEmit: true,
    paths: { 'starling-dds/xtypes': [resolve(root, 'xtypes/public.ts')] },
  });
  return paths.flatMap((path) => {
    const file = program.getSourceFile(path);
    const found = [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)];
    return found.map(
      ({ start = 0, messageText }) =>
        `${path}:${file!.getLineAndCharacterOfPosition(start).line + 1}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`,
    );
  });
}
