import { hashMemberId, MAX_MEMBER_ID, resolve, type DynamicType, type Member } from '../../xtypes/index.js';
import { refuse, type Location } from '../diagnostics.js';
import { readDefault } from '../ros/field-values.js';
import type { Field, Name } from '../syntax.js';
import { convert, convertDefault, describeType, integerShape } from '../values.js';
import { compact, type Annotations } from './annotations.js';
import type { Context } from './context.js';
import { evaluateFor } from './evaluate.js';
import { MemberNames, Unique } from './scope.js';
import { requireComplete, resolveType } from './type-specs.js';

function innermost(declared: DynamicType): DynamicType {
  const type = resolve(declared);
  return 'element' in type ? innermost(type.element) : type;
}

/** The value of `@default`, checked with `@min`, `@max` and `@range` against the type. */
export function checkedDefault(annotations: Annotations, type: DynamicType): unknown {
  const { scope } = annotations;
  const scalar = innermost(type);
  const [min, max] = [annotations.limit('min'), annotations.limit('max')].map((node) => {
    const isNumber = integerShape(scalar.kind) || scalar.kind.startsWith('float');
    if (node && !isNumber) scope.reporter.warn(node.at, `a limit means nothing for '${describeType(type)}'`);
    return node && isNumber
      ? (convert(evaluateFor(node, scope, scalar), scalar, node.at) as number | bigint)
      : undefined;
  });
  const node = annotations.expression('default');
  if (!node) return undefined;
  const value = evaluateFor(node, scope, type);
  // ROS 2 writes the default of an array as a tuple in a string.
  if (value.kind === 'string' && !resolve(type).kind.endsWith('string'))
    return readDefault(value.value.trim(), type, node.at);
  const isOutside =
    (value.kind === 'integer' || value.kind === 'float') &&
    (value.value < (min ?? -Infinity) || value.value > (max ?? Infinity));
  return isOutside
    ? refuse(node.at, `the default ${value.value} is outside the member's range`)
    : convertDefault(value, type, node.at);
}

/** Builds the members of one struct or union, giving out ids (XTypes 1.2 §7.3.1.2.1.1). */
export class MemberList {
  readonly declared: Name[] = [];
  readonly #names = new MemberNames();
  readonly #ids = new Unique<number>();
  #nextId: number;

  constructor(
    readonly context: Context,
    readonly autoidHash: boolean,
    firstId = 0,
  ) {
    this.#nextId = firstId;
  }

  /** Takes a member's name and id; those of a base come first. */
  reserve(name: Name, id: number, at: Location = name.at): void {
    this.#nextId = id + 1;
    this.#names.add(name);
    this.#ids.add(id, `member id ${id}`, name.text, at);
    this.declared.push(name);
  }

  build(field: Field, annotations: Annotations): Member {
    const { context } = this;
    const { name } = field;
    const hashId = annotations.text('hashid', '');
    const stated = annotations.integer('id', 0, MAX_MEMBER_ID);
    if (stated !== undefined && hashId !== undefined)
      refuse(name.at, `'${name.text}' cannot have both @id and @hashid`);
    const id =
      stated ?? (hashId !== undefined || this.autoidHash ? hashMemberId(hashId || name.text) : this.#nextId);
    if (id > MAX_MEMBER_ID)
      refuse(name.at, `the id of '${name.text}' would be past the largest, ${MAX_MEMBER_ID}`);
    this.reserve(name, id, annotations.at('id'));
    const type = resolveType(field.type, context);
    const inherited = context.facts.get(type)?.passesOn;
    const external = annotations.flag('external') ?? inherited?.external;
    if (!external && !annotations.flag('optional')) {
      requireComplete(
        type,
        field.type.at,
        context,
        'define it first, or use a sequence, @external or @optional',
      );
    }
    return compact({
      name: name.text,
      id,
      type,
      external,
      tryConstruct: annotations.at('try_construct') ? annotations.tryConstruct() : inherited?.tryConstruct,
      hashId,
      default: checkedDefault(annotations, type) ?? inherited?.default,
      ...annotations.described(),
    });
  }
}
