import type { DynamicType, PrimitiveKind, StructMember, StructType } from '../../xtypes/index.js';
import { compact } from '../analysis/annotations.js';
import { refuseClash } from '../analysis/scope.js';
import type { Compilation, Declaration } from '../compilation.js';
import { Refusal, refuse, Reporter, type Location, type Source } from '../diagnostics.js';
import { LIMITS } from '../limits.js';
import { readSource, textSource } from '../source-files.js';
import { suggest } from '../suggest.js';
import type { Name } from '../syntax.js';
import { checkRange, convert } from '../values.js';
import { readDefault, readScalar } from './field-values.js';
import { parseSections, type RosLine, type RosSection } from './message-parser.js';
import { interfaceNameOf, PackagePath } from './packages.js';
import { standardRosMessage, standardRosMessageNames } from './standard-messages.js';

/** How to read ROS 2 definitions from text. */
export interface RosOptions {
  /** Gives the text of a message that a field refers to, by a name such as `pkg/msg/Name`. */
  resolve?(name: string): string | undefined;
  /** Directories of packages, searched after `resolve` and before the standard messages. */
  includeDirs?: readonly string[];
}

/** The owner of a standard message, which is no file of the user's. */
export const STANDARD_PREFIX = 'ros2:';

const PRIMITIVES = new Map<string, PrimitiveKind>([
  ['bool', 'boolean'],
  ['char', 'uint8'],
  ...(
    [
      'byte',
      'int8',
      'uint8',
      'int16',
      'uint16',
      'int32',
      'uint32',
      'int64',
      'uint64',
      'float32',
      'float64',
    ] as const
  ).map((kind) => [kind, kind] as const),
]);
const PARTS: Record<string, string[]> = {
  msg: [''],
  srv: ['_Request', '_Response'],
  action: ['_Goal', '_Result', '_Feedback'],
};
/** Bare names from ROS 1, and what they are now. */
const RENAMED = new Map([
  ['time', 'builtin_interfaces/Time'],
  ['duration', 'builtin_interfaces/Duration'],
  ['Header', 'std_msgs/Header'],
]);
const FIELD_TYPE =
  /^(?:([A-Za-z]\w*)\/(?:msg\/)?)?([A-Za-z]\w*)(?:<=(\d{1,20}))?(\[(?:(<=)?(\d{1,20}))?\])?$/;

type Fields = Record<string, DynamicType>;

function size(digits: string | undefined, at: Location): number {
  return digits === undefined ? 0 : Number(checkRange(BigInt(digits), [1n, 0xffffffffn], 'a size', at));
}

/** Builds the types that rosidl would, under the names that they have in DDS. */
export class RosFrontEnd {
  readonly #reporter = new Reporter();
  readonly #declarations: Declaration[] = [];
  readonly #packages: PackagePath;
  /** By `pkg/msg/Name`; without a type while it is being read. */
  readonly #messages = new Map<string, { source: Source; type?: StructType }>();
  readonly #open = new Set<string>();

  constructor(readonly options: RosOptions) {
    this.#packages = new PackagePath(options.includeDirs);
  }

  compileFiles(sources: Source[]): Compilation {
    for (const { path } of sources) this.#packages.addFile(path);
    for (const source of sources)
      this.#reporter.attempt(() => this.#read(interfaceNameOf(source.path), source));
    return this.#finish();
  }

  compileText(name: string, text: string): Compilation {
    const full = name.replace(/^([^/]+)\/([^/]+)$/, '$1/msg/$2');
    this.#reporter.attempt(() => this.#read(full, textSource(`${full}.${full.split('/')[1]}`, text)));
    return this.#finish();
  }

  #finish(): Compilation {
    return { declarations: this.#declarations, warnings: this.#reporter.finish() };
  }

  #read(name: string, source: Source): StructType | undefined {
    const at = { source, offset: 0, length: 1 };
    const earlier = this.#messages.get(name);
    if (earlier?.source.owner === source.owner) return earlier.type;
    if (earlier) refuseClash({ text: name, at }, { text: name, at: { ...at, source: earlier.source } });
    if (!/^[A-Za-z]\w*\/(msg|srv|action)\/[A-Za-z]\w*$/.test(name)) {
      refuse(
        at,
        `'${name}' is not a ROS 2 name such as 'my_package/msg/Name', which has only letters, digits and underscores`,
      );
    }
    const path = name.split('/');
    const suffixes = PARTS[path[1]];
    const sections = parseSections(source, this.#reporter);
    const entry: { source: Source; type?: StructType } = { source };
    this.#messages.set(name, entry);
    if (sections.length !== suffixes.length) {
      const wrong = sections[suffixes.length] ?? sections[sections.length - 1];
      refuse(
        wrong.at,
        `a .${path[1]} file has ${suffixes.length - 1} '---' line${suffixes.length === 2 ? '' : 's'}, but this has ${sections.length - 1}`,
      );
    }
    const named = (suffix: string): string[] => path.with(2, path[2] + suffix);
    this.#open.add(name);
    const types = sections.map((section, index) => this.#section(named(suffixes[index]), section));
    this.#open.delete(name);
    if (path[1] === 'srv') this.#event(named('_Event'), types[0], types[1], at);
    if (path[1] === 'action') this.#action(named, types, at);
    if (path[1] !== 'msg') {
      const parts = Object.fromEntries(
        suffixes.map((suffix, index) => [suffix.slice(1).toLowerCase(), types[index]]),
      );
      this.#declarations.push({ kind: 'group', parts, path, file: source.owner });
    }
    return (entry.type = types[0]);
  }

  #struct(path: string[], members: Omit<StructMember, 'id'>[], at: Location, doc?: string): StructType {
    const present =
      members.length > 0
        ? members
        : [{ name: 'structure_needs_at_least_one_member', type: { kind: 'uint8' } as const }];
    const type: StructType = compact({
      kind: 'struct',
      name: `${path[0]}::${path[1]}::dds_::${path[2]}_`,
      extensibility: 'final',
      members: present.map((member, id) => ({ ...member, id })),
      doc,
    });
    this.#declarations.push({ kind: 'type', type, path, file: at.source.owner });
    return type;
  }

  #implied(path: string[], fields: Fields, at: Location): StructType {
    return this.#struct(
      path,
      Object.entries(fields).map(([name, type]) => ({ name, type })),
      at,
    );
  }

  #event(path: string[], request: StructType, response: StructType, at: Location): void {
    const optional = (element: StructType): DynamicType => ({ kind: 'sequence', element, bound: 1 });
    const info = this.#message('service_msgs', 'ServiceEventInfo', at);
    this.#implied(path, { info, request: optional(request), response: optional(response) }, at);
  }

  #action(named: (suffix: string) => string[], [goal, result, feedback]: StructType[], at: Location): void {
    const id = { goal_id: this.#message('unique_identifier_msgs', 'UUID', at) };
    const service = (name: string, request: Fields, response: Fields): void => {
      const types = [
        this.#implied(named(`${name}_Request`), request, at),
        this.#implied(named(`${name}_Response`), response, at),
      ];
      this.#event(named(`${name}_Event`), types[0], types[1], at);
    };
    service(
      '_SendGoal',
      { ...id, goal },
      { accepted: { kind: 'boolean' }, stamp: this.#message('builtin_interfaces', 'Time', at) },
    );
    service('_GetResult', id, { status: { kind: 'int8' }, result });
    this.#implied(named('_FeedbackMessage'), { ...id, feedback }, at);
  }

  #section(path: string[], { lines, at, doc }: RosSection): StructType {
    const names = new Map<string, Name>();
    const members = lines.flatMap(
      (line) =>
        this.#reporter.attempt(() => {
          const earlier = names.get(line.name.text);
          if (earlier) refuseClash(line.name, earlier);
          names.set(line.name.text, line.name);
          return this.#line(line, path);
        }) ?? [],
    );
    return this.#struct(path, members, at, doc);
  }

  #line(
    { type: written, name, value, isConstant, doc }: RosLine,
    path: string[],
  ): Omit<StructMember, 'id'> | undefined {
    const type = this.#fieldType(written, path[0]);
    if (!isConstant || !value)
      return compact({
        name: name.text,
        type,
        default: value && readDefault(value.text, type, value.at),
        doc,
      });
    if (type.kind === 'struct' || 'element' in type)
      refuse(written.at, 'a constant is a number, a bool or a string');
    this.#declarations.push({
      kind: 'constant',
      type,
      value: convert(readScalar(value.text, type, value.at), type, value.at),
      doc,
      path: [path[0], path[1], `${path[2]}_Constants`, name.text],
      file: name.at.source.owner,
    });
    return undefined;
  }

  #fieldType({ text, at }: Name, ownPackage: string): DynamicType {
    const [, packageName, name, bound, brackets, atMost, count] =
      FIELD_TYPE.exec(text) ??
      refuse(
        at,
        `'${text.slice(0, 60)}' is not a type such as int32, string<=8, float64[3], uint8[<=4] or pkg/Name[]`,
      );
    const primitive = packageName ? undefined : PRIMITIVES.get(name);
    let element: DynamicType;
    if (name === 'string' && !packageName) element = { kind: 'string', bound: size(bound, at) };
    else if (name === 'wstring' && !packageName)
      element = { kind: 'wstring', bound: size(bound, at), rosLayout: true };
    else if (bound)
      refuse(at, `only a string has a bound like this; write '${name}[<=${bound}]' for a sequence`);
    else
      element = primitive
        ? { kind: primitive }
        : this.#message(packageName ?? ownPackage, name, at, !packageName);
    if (!brackets) return element;
    return count && !atMost
      ? { kind: 'array', element, dimensions: [size(count, at)] }
      : { kind: 'sequence', element, bound: size(count, at) };
  }

  #locate(packageName: string, message: string): Source | undefined {
    const name = `${packageName}/msg/${message}`;
    const given = this.options.resolve?.(name);
    if (given !== undefined) return textSource(`${name}.msg`, given);
    const path = this.#packages.find(packageName, message);
    if (path) return readSource(path);
    const standard = standardRosMessage(name);
    return standard === undefined
      ? undefined
      : textSource(`${name}.msg`, standard, `${STANDARD_PREFIX}${name}.msg`);
  }

  #message(packageName: string, message: string, at: Location, isBare = false): StructType {
    const name = `${packageName}/msg/${message}`;
    if (this.#open.has(name)) refuse(at, `'${name}' contains itself, which ROS 2 does not allow`);
    if (this.#open.size > LIMITS.nesting)
      this.#reporter.fatal(at, `messages nest more than ${LIMITS.nesting} deep`);
    const source = this.#messages.get(name)?.source ?? this.#locate(packageName, message);
    if (!source) {
      const standard = standardRosMessageNames().map((known) => known.replace('/msg/', '/'));
      const own = this.#packages.messages(packageName);
      const elsewhere =
        (isBare && RENAMED.get(message)) || standard.find((known) => known.endsWith(`/${message}`));
      const near = isBare
        ? suggest(message, [...PRIMITIVES.keys(), 'string', 'wstring', ...own])
        : suggest(`${packageName}/${message}`, [
            ...own.map((known) => `${packageName}/${known}`),
            ...standard,
          ]);
      const hint = elsewhere
        ? `; did you mean '${elsewhere}'?`
        : near || '; add the directory that holds its package with -I or includeDirs';
      refuse(at, `unknown type '${isBare ? message : `${packageName}/${message}`}'${hint}`);
    }
    const type = this.#read(name, source);
    if (!type) throw new Refusal();
    return type;
  }
}
