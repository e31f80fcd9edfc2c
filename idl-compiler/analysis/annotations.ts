import type {
  AnnotationType,
  AppliedAnnotation,
  Described,
  Encoding,
  Extensibility,
  Literal,
  TryConstruct,
} from '../../xtypes/index.js';
import { refuse, type Location } from '../diagnostics.js';
import { suggest } from '../suggest.js';
import { spell, type Annotated, type Annotation, type Expression } from '../syntax.js';
import { convert } from '../values.js';
import { evaluateFor, evaluateInteger, evaluateLiteral } from './evaluate.js';
import type { Scope } from './scope.js';
import { OLDER_NAMES, STANDARD_ANNOTATIONS, type Target } from './standard-annotations.js';

/** The type of an annotation's parameter that was declared `any`; each value then has its own. */
export const ANY_PARAMETER = { kind: 'string', bound: 0 } as const;

const EXTENSIBILITIES: Extensibility[] = ['final', 'appendable', 'mutable'];
const PLACEMENTS = [
  'begin_file',
  'before_declaration',
  'begin_declaration',
  'end_declaration',
  'after_declaration',
  'end_file',
];

interface Use {
  at: Location;
  values: Map<string, Expression>;
}

/** Drops the properties that are undefined or false, so that equal types are equal data. */
export function compact<T extends object>(object: T): T {
  const kept = Object.entries(object).filter(
    ([key, value]) =>
      value !== undefined && (value !== false || (/default$/i.test(key) && key !== 'isDefault')),
  );
  return Object.fromEntries(kept) as T;
}

function bind({ name, parameters }: Annotation, known: string[]): Map<string, Expression> {
  const values = new Map<string, Expression>();
  for (const { name: given, value } of parameters) {
    const bare = known.length === 1 ? known[0] : known.find((item) => item === 'value' || item === 'text');
    const key = given ? known.find((item) => item.toLowerCase() === given.text.toLowerCase()) : bare;
    if (key === undefined) {
      const expected = known.length === 0 ? 'it takes none' : `it takes ${known.join(', ')}`;
      refuse(
        given?.at ?? value.at,
        `@${spell(name)} has no parameter ${given ? `'${given.text}'` : 'without a name'}: ${expected}`,
      );
    }
    if (values.has(key)) refuse(value.at, `parameter '${key}' is given twice`);
    values.set(key, value);
  }
  return values;
}

export function parameterValue(node: Expression, scope: Scope, type: Literal['type']): Literal {
  if (type === ANY_PARAMETER) return evaluateLiteral(node, scope);
  return { type, value: convert(evaluateFor(node, scope, type), type, node.at) };
}

/** The annotations on one element, checked, and read by name. */
export class Annotations {
  readonly #uses = new Map<string, Use>();
  readonly #applied: AppliedAnnotation[] = [];
  readonly #docs: string[] = [];
  #verbatim: Described['verbatim'];

  constructor(
    { annotations, doc }: Annotated,
    readonly target: Target,
    readonly scope: Scope,
  ) {
    if (doc) this.#docs.push(doc);
    for (const annotation of annotations) scope.reporter.attempt(() => this.#add(annotation));
  }

  #add(annotation: Annotation): void {
    const { name, inComment } = annotation;
    const { reporter } = this.scope;
    const written = spell(name).toLowerCase();
    const key = OLDER_NAMES.get(written) ?? written;
    const standard = STANDARD_ANNOTATIONS.get(key);
    const declared = this.scope.find({ ...name, parts: name.parts.with(-1, `@${name.parts.at(-1)}`) });
    // Some files declare the standard annotations themselves; those keep their meaning.
    if (declared?.kind === 'annotation' && declared.scope && !(standard && key === spell(name))) {
      this.#applied.push(this.#apply(annotation, declared.type, declared.scope));
    } else if (written === 'top-level' || written === 'top_level') {
      this.#uses.set('top-level', { at: name.at, values: bind(annotation, ['value']) });
    } else if (!standard) {
      const hint = suggest(written, STANDARD_ANNOTATIONS.keys(), '@');
      if (declared?.kind !== 'broken' && (hint || !inComment))
        reporter.warn(name.at, `unknown annotation '@${spell(name)}' is ignored${hint}`);
    } else if (standard.targets && !standard.targets.includes(this.target)) {
      const message = `@${key} applies to ${standard.targets.join(', ')}, not to this ${this.target}`;
      // The last two change no byte of a sample.
      if (inComment || key === 'topic' || key === 'nested')
        reporter.warn(name.at, `${message}; it is ignored`);
      else refuse(name.at, message);
    } else {
      const earlier = this.#uses.get(key);
      if (earlier && key !== 'verbatim' && !inComment) refuse(name.at, `@${key} is given twice`);
      this.#uses.set(key, { at: name.at, values: bind(annotation, standard.parameters) });
      if (key === 'verbatim') this.#addVerbatim();
    }
  }

  #apply(use: Annotation, annotation: AnnotationType, inner: Scope): AppliedAnnotation {
    const values = bind(
      use,
      annotation.parameters.map(({ name }) => name),
    );
    const scope = this.scope.child('');
    scope.borrow(inner);
    const parameters = annotation.parameters.flatMap(({ name, type }) => {
      const node = values.get(name);
      return node ? { name, value: parameterValue(node, scope, type) } : [];
    });
    return { annotation, parameters };
  }

  /** ROS 2 keeps its comments in `@verbatim (language="comment", ...)`. */
  #addVerbatim(): void {
    const text = this.text('verbatim', undefined, 'text') ?? '';
    const language = this.text('verbatim', '*', 'language') ?? '*';
    const placement = this.word('verbatim', PLACEMENTS, 'before_declaration', 'placement') ?? '';
    if (language === 'comment' || language === '*') this.#docs.push(text.trim());
    if (language !== 'comment') this.#verbatim = { placement: placement.replace('_', '-'), language, text };
  }

  at(name: string): Location | undefined {
    return this.#uses.get(name)?.at;
  }

  /** The expression given for a parameter; it must be there if the annotation is. */
  expression(name: string, parameter = 'value'): Expression | undefined {
    const use = this.#uses.get(name);
    return (
      use &&
      (use.values.get(parameter) ??
        refuse(use.at, `@${name} needs ${parameter === 'value' ? 'a value' : `'${parameter}'`}`))
    );
  }

  #omits(name: string, parameter = 'value'): boolean {
    return this.#uses.get(name)?.values.has(parameter) === false;
  }

  flag(name: string): boolean | undefined {
    if (this.#omits(name)) return true;
    const node = this.expression(name);
    return node && parameterValue(node, this.scope, { kind: 'boolean' }).value === true;
  }

  integer(name: string, least: number, most: number): number | undefined {
    const node = this.expression(name);
    return node && evaluateInteger(node, this.scope, `@${name}`, least, most);
  }

  text(name: string, fallback?: string, parameter = 'value'): string | undefined {
    if (fallback !== undefined && this.#omits(name, parameter)) return fallback;
    const node = this.expression(name, parameter);
    return node && String(parameterValue(node, this.scope, { kind: 'string', bound: 0 }).value);
  }

  /** One of a few words, such as `HASH`; given here in lower case. */
  word<Word extends string>(
    name: string,
    words: Word[],
    fallback?: Word,
    parameter = 'value',
  ): Word | undefined {
    if (fallback && this.#omits(name, parameter)) return fallback;
    const node = this.expression(name, parameter);
    if (!node) return undefined;
    const written =
      node.kind === 'name' ? node.name.parts.at(-1) : node.kind === 'literal' ? String(node.value.value) : '';
    const plain = (written ?? '')
      .toLowerCase()
      .replaceAll('-', '_')
      .replace(/_extensibility$/, '');
    const word = words.find((item) => item === (OLDER_NAMES.get(plain) ?? plain));
    return word ?? refuse(node.at, `@${name} takes ${words.join(', ').toUpperCase()}`);
  }

  extensibility(): Extensibility | undefined {
    const stated = new Set(
      [
        this.word('extensibility', EXTENSIBILITIES) ?? [],
        EXTENSIBILITIES.filter((kind) => this.at(kind)),
      ].flat(),
    );
    const [first, second] = stated;
    const at = second && this.at(second);
    return at ? refuse(at, `a type cannot be both ${first} and ${second}`) : first;
  }

  tryConstruct(): TryConstruct | undefined {
    const word = this.word('try_construct', ['discard', 'use_default', 'trim'], 'use_default');
    return word === 'use_default' ? 'use-default' : word === 'trim' ? word : undefined;
  }

  autoidHash(): boolean | undefined {
    const word = this.word('autoid', ['sequential', 'hash'], 'hash');
    return word && word === 'hash';
  }

  /** The one encoding that `@data_representation` leaves, if it leaves only one. */
  dataRepresentation(): Encoding | undefined {
    const node = this.expression('data_representation', 'allowed_kinds');
    if (!node) return undefined;
    const scope = this.scope.child('');
    for (const [text, value] of Object.entries({ XCDR: 1n, XCDR1: 1n, XML: 2n, XCDR2: 4n })) {
      scope.replace({ text, at: node.at }, { kind: 'enumerator', value: { kind: 'integer', value } });
    }
    const mask = evaluateInteger(node, scope, '@data_representation', 0, 0xffffffff) & 5;
    if (mask === 0) refuse(node.at, '@data_representation must allow XCDR1 or XCDR2');
    return mask === 5 ? undefined : mask === 1 ? 'xcdr1' : 'xcdr2';
  }

  nested(): boolean | undefined {
    const topLevel = this.flag('top-level');
    return this.at('topic')
      ? false
      : (this.flag('nested') ?? (topLevel === undefined ? undefined : !topLevel));
  }

  limit(which: 'min' | 'max'): Expression | undefined {
    return this.expression(which) ?? this.expression('range', which);
  }

  described(): Described {
    const [min, max] = [this.limit('min'), this.limit('max')].map(
      (node) => node && evaluateLiteral(node, this.scope),
    );
    const at = this.at('range') ?? this.at('max');
    if (at && min && max && Number(min.value) > Number(max.value))
      refuse(at, `the minimum ${min.value} is above the maximum ${max.value}`);
    const annotations = this.#applied.length > 0 ? this.#applied : undefined;
    const doc = [...new Set(this.#docs)].join('\n') || undefined;
    return compact({ doc, verbatim: this.#verbatim, unit: this.text('unit'), min, max, annotations });
  }
}
