import type { AnnotationType, DynamicType, Extensibility, Literal, NamedType } from '../xtypes/index.js';
import type { Diagnostic } from './diagnostics.js';

/** How to read type definitions. */
export interface LoadOptions {
  /** Where to look for included files and ROS 2 packages, after the including file's own directory. */
  includeDirs?: readonly string[];
  /** Preprocessor macros, by name. */
  defines?: Readonly<Record<string, string>>;
  /** For types that state none. It is `appendable`, as in XTypes; Cyclone DDS assumes `final`. */
  defaultExtensibility?: Extensibility;
}

/** The value of an IDL or ROS 2 constant. */
export type ConstantValue = Literal['value'];

export type Declaration = {
  /** The modules and the name under which users find it. */
  path: string[];
  /** The `owner` of its source. */
  file: string;
} & (
  | { kind: 'type'; type: NamedType }
  | { kind: 'annotation'; type: AnnotationType }
  | { kind: 'constant'; type: DynamicType; value: ConstantValue; doc?: string }
  /** A ROS 2 service or action. */
  | { kind: 'group'; parts: Record<string, NamedType> }
);

/** What every front end produces. */
export interface Compilation {
  /** In the order of their definitions. */
  declarations: Declaration[];
  warnings: Diagnostic[];
}
