import type { AnnotationType, DynamicType, NamedType } from '../../xtypes/index.js';
import { Refusal, refuse, type Location, type Reporter } from '../diagnostics.js';
import { suggest } from '../suggest.js';
import { spell, type Name, type ScopedName, type Value } from '../syntax.js';

export type Meaning = { scope?: Scope } & (
  | { kind: 'module'; scope: Scope }
  | { kind: 'type'; type: NamedType }
  | { kind: 'annotation'; type: AnnotationType }
  | { kind: 'constant'; value: Value; type: DynamicType }
  | { kind: 'enumerator'; value: Value }
  | { kind: 'foreign'; what: string; isForward?: boolean }
  | { kind: 'broken' }
);

export type Entry = Meaning & { name: Name };

/** Thrown past whatever uses something that DDS cannot carry; that is then left out too. */
export class LeftOut {
  constructor(readonly cause: string) {}
}

export function refuseClash(name: Name, earlier: Name, what = 'definition'): never {
  const message =
    name.text === earlier.text
      ? `redefinition of '${name.text}'`
      : `'${name.text}' clashes with '${earlier.text}': names in IDL must differ by more than case`;
  return refuse(name.at, message, { at: earlier.at, message: `the earlier ${what} is here` });
}

/** The names declared in a module, type or interface (IDL 4.2 §7.5). Annotations are kept as `@name`. */
export class Scope {
  /** Searched after its own names, and clashing with none. */
  readonly #borrowed = new Map<string, Entry>();
  readonly #entries = new Map<string, Entry>();
  readonly #folded = new Map<string, Entry>();

  constructor(
    readonly reporter: Reporter,
    readonly parent?: Scope,
    readonly path: string[] = [],
  ) {}

  child(name: string): Scope {
    return new Scope(this.reporter, this, [...this.path, name]);
  }

  qualify(name: Name): string {
    return [...this.path, name.text].join('::');
  }

  own(name: string): Entry | undefined {
    return this.#entries.get(name);
  }

  declare(name: Name, meaning: Meaning): void {
    const earlier = this.own(name.text) ?? this.#folded.get(name.text.toLowerCase());
    if (earlier && earlier.kind !== 'broken' && !(earlier.kind === 'foreign' && earlier.isForward)) {
      // `enum Shape { CIRCLE }; struct Circle` breaks the rule too, but is common and unambiguous.
      if (earlier.name.text === name.text || (earlier.kind === meaning.kind && meaning.kind !== 'module'))
        refuseClash(name, earlier.name);
      this.reporter.warn(
        name.at,
        `'${name.text}' differs from '${earlier.name.text}' only by case, which other compilers may refuse`,
      );
    }
    this.replace(name, meaning);
  }

  replace(name: Name, meaning: Meaning): void {
    const entry = { ...meaning, name };
    this.#entries.set(name.text, entry);
    this.#folded.set(name.text.toLowerCase(), entry);
  }

  #visible(name: string): Entry | undefined {
    return this.own(name) ?? this.#borrowed.get(name);
  }

  /** Makes the names of a base interface, a bitmask or the like usable here without their scope. */
  borrow(other: Scope): void {
    for (const [name, entry] of [...other.#borrowed, ...other.#entries]) this.#borrowed.set(name, entry);
  }

  /** This scope and those around it, innermost first. */
  #outwards(): Scope[] {
    return this.parent ? [this, ...this.parent.#outwards()] : [this];
  }

  /** Unlike strict IDL, goes on outwards when an inner match of the first part leads nowhere. */
  find({ parts, absolute }: ScopedName, kind?: Entry['kind']): Entry | undefined {
    for (const start of this.#outwards().slice(absolute ? -1 : 0)) {
      let entry = start.#visible(parts[0]);
      for (const part of parts.slice(1)) {
        if (entry?.kind !== 'broken') entry = entry?.scope && entry.scope.#visible(part);
      }
      if (entry && (!kind || entry.kind === kind)) return entry;
    }
    return undefined;
  }

  /** Finds a name that must exist and be usable. */
  require(name: ScopedName, what: string, builtIn: readonly string[] = []): Entry {
    const entry = this.find(name) ?? this.#refuseUnknown(name, what, builtIn);
    if (entry.kind === 'broken') throw new Refusal();
    if (entry.kind === 'foreign') throw new LeftOut(`${entry.what} '${spell(name)}'`);
    return entry;
  }

  /** Every name below this scope, as it is written from the top. */
  names(): string[] {
    return [...this.#entries].flatMap(([name, { scope, kind }]) => [
      [...this.path, name].join('::'),
      ...(scope && kind !== 'type' ? scope.names() : []),
    ]);
  }

  #refuseUnknown(name: ScopedName, what: string, builtIn: readonly string[]): never {
    const written = name.parts.join('::');
    const scopes = this.#outwards();
    const all = scopes[scopes.length - 1].names();
    const prefixes = scopes.map(({ path }) => path.map((part) => `${part}::`).join(''));
    const reachable = prefixes.flatMap((prefix) =>
      all.filter((full) => full.startsWith(prefix)).map((full) => full.slice(prefix.length)),
    );
    const holder =
      name.parts.length > 1 ? this.find({ ...name, parts: name.parts.slice(0, -1) })?.scope : undefined;
    const siblings = [...(holder ? holder.#entries.keys() : [])].map((last) =>
      [...name.parts.slice(0, -1), last].join('::'),
    );
    const elsewhere = all.find((full) => full.endsWith(`::${name.parts.at(-1)}`));
    const hint = elsewhere
      ? `; did you mean '${elsewhere}'?`
      : suggest(written, [...siblings, ...reachable, ...builtIn]);
    return refuse(name.at, `unknown ${what} '${spell(name)}'${hint}`);
  }
}

/** Refuses the second of two things with one key, pointing at both. */
export class Unique<Key> {
  readonly #seen = new Map<Key, { at: Location; owner: string }>();

  add(key: Key, what: string, owner: string, at: Location): void {
    const earlier = this.#seen.get(key);
    if (earlier)
      refuse(at, `duplicate ${what}: '${earlier.owner}' has it already`, {
        at: earlier.at,
        message: 'it is first used here',
      });
    this.#seen.set(key, { at, owner });
  }
}

/** The names of one type's members. */
export class MemberNames {
  readonly #seen = new Map<string, Name>();

  add(name: Name): void {
    const earlier = this.#seen.get(name.text.toLowerCase());
    if (earlier) refuseClash(name, earlier, 'member');
    this.#seen.set(name.text.toLowerCase(), name);
  }
}
