import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, dirname, join } from 'node:path';
import {
  parseRos,
  standardRosMessage,
  standardRosMessageNames,
  type TypeLibrary,
} from '../../idl-compiler/index.js';
import type { TypeSupport } from '../../xtypes/index.js';
import type { Variables } from '../environment.js';
import { RosError, suggestion } from '../errors.js';
import { builtinDefinitions } from './builtin-definitions.js';
import {
  actionSupport,
  serviceSupport,
  wholeInterface,
  type ActionSupport,
  type ServiceSupport,
} from './derived-types.js';
import { filesAt, filesIn } from './package-files.js';
import { hashOf } from './type-description.js';
import type { ActionType, Message, MessageType, ServiceType } from './typing.js';

type Kind = 'msg' | 'srv' | 'action';
const nouns: Record<string, string> = { msg: 'message', srv: 'service', action: 'action' };

/** The message, service and action types that a program knows by name. */
export class Interfaces {
  readonly #files = new Map<string, string>();
  readonly #parsed = new Map<string, TypeLibrary>();

  /**
   * A name is looked for in `paths`, then in the packages installed under `AMENT_PREFIX_PATH`, then
   * among the standard interfaces, which are Jazzy's unless `ROS_DISTRO` is `humble`.
   */
  constructor(paths: readonly string[] = [], env: Variables = process.env) {
    const folders = (env.AMENT_PREFIX_PATH ?? '')
      .split(delimiter)
      .filter(Boolean)
      .map((prefix) => join(prefix, 'share'));
    if (env.ROS_DISTRO === 'humble') {
      const manifest = createRequire(import.meta.url).resolve('@foxglove/rosmsg-msgs-common/package.json');
      folders.push(join(dirname(manifest), 'msgdefs', 'ros2humble'));
    }
    for (const [name, file] of folders.reverse().flatMap((folder) => filesIn(folder, 1)))
      this.#files.set(name, file);
    for (const path of paths) this.load(path);
  }

  /** Adds a package, a folder of packages, or the package of one file. Returns the names found. */
  load(path: string): string[] {
    const files = filesAt(path);
    for (const [name, file] of files) this.#files.set(name, file);
    this.#parsed.clear();
    return files.map(([name]) => name);
  }

  /** Every known name, sorted. */
  names(): string[] {
    return [
      ...new Set([...this.#files.keys(), ...builtinDefinitions.keys(), ...standardRosMessageNames()]),
    ].sort();
  }

  has(name: string): boolean {
    return this.#text(name) !== undefined;
  }

  /** The text of the .msg, .srv or .action file. */
  definition(name: string): string {
    const text = this.#text(name);
    if (text !== undefined) return text;
    const known = this.names();
    const bare = name.slice(name.lastIndexOf('/') + 1);
    const hint =
      suggestion(name, known) ||
      known.filter((other) => other.endsWith(`/${bare}`)).map((other) => ` Did you mean ${other}?`)[0];
    throw new RosError(`Unknown type ${name}.${hint ?? ' Load the package that defines it.'}`);
  }

  /** Type support, to encode, decode or `create` messages. A part such as `pkg/srv/Name_Request` is one too. */
  message<Type extends MessageType>(type: Type): TypeSupport<Message<Type>> {
    const given: MessageType = type;
    if (typeof given !== 'string') {
      if (typeof given?.create !== 'function')
        throw new RosError('A message type is a name such as std_msgs/msg/String, or type support.');
      return given as TypeSupport<Message<Type>>;
    }
    const owner = /^(\w+\/(?:srv|action)\/[^_]+)_/.exec(given)?.[1];
    const name = owner ? given : this.#qualify(given, 'msg');
    return this.#library(owner ?? name).get(name) as TypeSupport<Message<Type>>;
  }

  /** The constants of a message, or of a part of a service or action. */
  constants(name: string): Record<string, boolean | number | bigint | string> {
    const prefix = this.message(name).name.replace(/dds_::(\w+)_$/, '$1_Constants::');
    const all = [
      ...this.#library(/^\w+\/(?:srv|action)\/[^_]+/.exec(name)?.[0] ?? this.#qualify(name, 'msg')).constants,
    ];
    return Object.fromEntries(
      all.filter(([key]) => key.startsWith(prefix)).map(([key, value]) => [key.slice(prefix.length), value]),
    );
  }

  /** The RIHS01 hash of a message, service or action. */
  typeHash(type: MessageType | ServiceType | ActionType): string {
    const kind =
      typeof type === 'string'
        ? /^\w+\/(srv|action)\/[^_]+$/.exec(type)?.[1]
        : 'request' in type
          ? 'srv'
          : 'goal' in type && 'action';
    if (!kind) return hashOf(this.message(type as MessageType).type);
    const support = kind === 'srv' ? this.service(type as ServiceType) : this.action(type as ActionType);
    return hashOf(wholeInterface(support, this.message('service_msgs/msg/ServiceEventInfo')));
  }

  /** @internal */
  service(type: ServiceType): ServiceSupport {
    if (typeof type !== 'string') return serviceSupport(type.request, type.response);
    const name = this.#qualify(type, 'srv');
    return serviceSupport(this.message(`${name}_Request`), this.message(`${name}_Response`));
  }

  /** @internal */
  action(type: ActionType): ActionSupport {
    const name = typeof type === 'string' && this.#qualify(type, 'action');
    const part = (suffix: string): TypeSupport => this.message(`${name}_${suffix}`);
    const parts =
      typeof type === 'string'
        ? { goal: part('Goal'), result: part('Result'), feedback: part('Feedback') }
        : type;
    return actionSupport(
      parts,
      this.message('unique_identifier_msgs/msg/UUID'),
      this.message('builtin_interfaces/msg/Time'),
    );
  }

  /** `pkg/Name` is short for `pkg/msg/Name`, and likewise for the other kinds. */
  #qualify(given: string, kind: Kind): string {
    const name = given.replace(/^(\w+)\/(\w+)$/, `$1/${kind}/$2`);
    this.definition(name);
    const actual = name.split('/')[1];
    if (actual !== kind)
      throw new RosError(
        `${name} is a ${nouns[actual]} type, and a ${nouns[kind]} type is needed here.`.replace(
          /a action/,
          'an action',
        ),
      );
    return name;
  }

  #text(name: string): string | undefined {
    const file = this.#files.get(name);
    if (file === undefined) return builtinDefinitions.get(name) ?? standardRosMessage(name);
    // A definition out of a bag, like the standard ones, goes on with copies of those that it uses.
    return readFileSync(file, 'utf8').split(/^={10,}$/m)[0];
  }

  #library(name: string): TypeLibrary {
    let library = this.#parsed.get(name);
    if (!library) {
      library = parseRos(name, this.definition(name), { resolve: (other) => this.#text(other) });
      this.#parsed.set(name, library);
    }
    return library;
  }
}
