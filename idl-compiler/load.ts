import type { LoadOptions } from './compilation.js';
import { compileFiles, compileSources } from './front-ends.js';
import { RosFrontEnd, type RosOptions } from './ros/front-end.js';
import { textSource } from './source-files.js';
import { TypeLibrary } from './type-library.js';
import { fileURLToPath } from 'node:url';

/** Compiles .idl, .xml, .msg, .srv or .action files, with no build step. Rejects with an IdlError. */
export async function loadIdl(
  files: string | URL | readonly (string | URL)[],
  options: LoadOptions = {},
): Promise<TypeLibrary> {
  const paths = [files].flat().map((file) => (file instanceof URL ? fileURLToPath(file) : file));
  return new TypeLibrary(compileFiles(paths, options));
}

/** Compiles IDL text. It can include files only if `includeDirs` is given. Throws an IdlError. */
export function parseIdl(text: string, options: LoadOptions = {}): TypeLibrary {
  return new TypeLibrary(compileSources([textSource('<idl>', text)], options, 'idl'));
}

/** Compiles the XML type representation. It can include files only if `includeDirs` is given. Throws an IdlError. */
export function parseXml(text: string, options: LoadOptions = {}): TypeLibrary {
  return new TypeLibrary(compileSources([textSource('<xml>', text)], options, 'xml'));
}

/** Compiles the text of a ROS 2 interface named `pkg/msg/Name`, `pkg/srv/Name` or `pkg/action/Name`. Throws an IdlError. */
export function parseRos(name: string, text: string, options: RosOptions = {}): TypeLibrary {
  return new TypeLibrary(new RosFrontEnd(options).compileText(name, text));
}
