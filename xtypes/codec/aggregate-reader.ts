/** Generates the code that deserializes structs and unions, from whatever version of them the writer has. */
import { allMembers, type StructMember, type StructType, type UnionType } from '../model.js';
import { isInherited, setMember } from '../values/objects.js';
import { casesOf } from '../values/unions.js';
import { discriminatorOf, minMemberSize, minSize } from './layout.js';
import {
  header,
  notAMember,
  notUnderstood,
  readEmheader,
  readListedParameter,
  readParameterHeader,
} from './member-headers.js';
import { enter, integer, quote } from './program.js';
import { ReadGenerator } from './read-generator.js';

/** A member and the variable that holds its value, which is undefined until it is read. */
interface Field {
  member: StructMember;
  variable: string;
}

/** In an object literal, only a computed `__proto__` is an ordinary property. */
function property(name: string, value: string): string {
  return `${isInherited(name) ? `[${quote(name)}]` : quote(name)}: ${value}`;
}

export class AggregateReader extends ReadGenerator {
  protected aggregate(type: StructType | UnionType, endsAtEnd: boolean): string {
    return `let step = '';\n${this.program.guarded(type.kind === 'struct' ? this.struct(type, endsAtEnd) : this.union(type), 'step')}`;
  }

  private struct(type: StructType, endsAtEnd: boolean): string {
    const fields = allMembers(type).map((member) => ({ member, variable: this.program.local() }));
    const members = (): string =>
      type.extensibility === 'mutable'
        ? this.membersById(fields)
        : this.membersInOrder(type, fields, endsAtEnd);
    return `${fields.map(({ variable }) => `let ${variable};`).join(' ')}
      ${minSize(type, this.format.encoding) === 0 ? this.imply('0') : ''}
      ${this.delimited(type, members)}
      ${this.construct(fields)}
      ${this.finish('value')}`;
  }

  /** One literal where it can be, so that all values of a type have one shape. */
  private construct(fields: Field[]): string {
    const firstOptional = fields.findIndex(({ member }) => member.optional);
    const leading = firstOptional < 0 ? fields : fields.slice(0, firstOptional);
    const rest = fields.slice(leading.length).map(({ member: { name }, variable }) => {
      const assign = isInherited(name)
        ? this.program.call(setMember, 'value', quote(name), variable)
        : `value[${quote(name)}] = ${variable}`;
      return `if (${variable} !== undefined) ${assign};`;
    });
    const literal = leading.map(({ member, variable }) => property(member.name, variable));
    return [`const value = { ${literal.join(', ')} };`, ...rest].join('\n');
  }

  private fallback({ member, variable }: Field): string {
    return member.optional ? '' : this.assignDefault(member, variable);
  }

  private membersInOrder(type: StructType, fields: Field[], endsAtEnd: boolean): string {
    const { encoding } = this.format;
    const code = fields.map((field, index) => {
      const { member } = field;
      const read = this.memberInOrder(field);
      const mayBeAbsent =
        type.extensibility === 'appendable' && (encoding === 'xcdr2' || (endsAtEnd && index > 0));
      const least = minMemberSize(member, encoding);
      if (!mayBeAbsent || least === 0) return `${enter(member.name)}\n${read}`;
      // An XCDR1 writer's type may end here with padding that it did not count.
      const onlyPadding =
        encoding === 'xcdr1' ? ` || (e - p < ${Math.min(least, 4)} && ((e - o) & 3) === 0)` : '';
      // Once at the end, no later member is read, so what is known of alignment still holds.
      return `${enter(member.name)}\nif (p >= e${onlyPadding}) { p = e; ${this.fallback(field)} } else {\n${read}\n}`;
    });
    return code.join('\n');
  }

  private memberInOrder({ member, variable }: Field): string {
    if (!member.optional) return this.slot(member, variable);
    const { program, format } = this;
    const marker = program.local();
    if (format.encoding === 'xcdr2') {
      return this.unaligned(
        `let ${marker};\n${this.get('boolean', marker)}\nif (${marker}) {\n${this.slot(member, variable)}\n}`,
      );
    }
    const readHeader = program.call(readParameterHeader, 'd', 'p', 'e', String(format.littleEndian));
    return `${this.align(4)}if (!${readHeader}) throw ${program.call(notAMember)};
      ${this.headed(() => `if (p < e) {\n${this.slot(member, variable, true)}\n}`)}`;
  }

  /** A condition that reads the next member's header, and is false after the last. */
  private nextMember(): string {
    const read = this.format.encoding === 'xcdr1' ? readListedParameter : readEmheader;
    return this.program.call(read, 'd', 'p + ((o - p) & 3)', 'e', String(this.format.littleEndian));
  }

  /** Confines the content to the member whose header was read last. */
  private headed(content: () => string): string {
    const [last, size] = [this.program.constant(header), this.program.local()];
    const isParameter = this.format.encoding === 'xcdr1';
    this.aligned = isParameter ? 8 : 4;
    return `p = ${last}.start;
      const ${size} = ${last}.end - p;
      ${this.confined(size, () => (isParameter ? 'const o = p;\n' : '') + content())}`;
  }

  /** Reads members to the end of their list, skipping those that `cases` does not name. */
  private memberLoop(cases: string): string {
    const { program } = this;
    const last = program.constant(header);
    return this.unaligned(`while (step = '', ${this.nextMember()}) {
        switch (${last}.id) {
          ${cases}
          default: {
            if (${last}.mustUnderstand) throw ${program.call(notUnderstood, `${last}.id`)};
            ${this.headed(() => '')}
          }
        }
      }
      ${this.format.encoding === 'xcdr1' ? `p = ${last}.end;` : ''}`);
  }

  private membersById(fields: Field[]): string {
    const cases = fields.map(({ member, variable }) => {
      const emptyIsAbsent = member.optional && minSize(member.type, this.format.encoding) > 0;
      const read = this.headed(
        () => `${emptyIsAbsent ? 'if (p < e) ' : ''}{\n${this.slot(member, variable, true)}\n}`,
      );
      return `case ${integer(member.id)}: {\n${enter(member.name)}\n${read}\nbreak;\n}`;
    });
    const defaults = fields.map(
      (field) =>
        `if (${field.variable} === undefined) { ${enter(field.member.name)} ${this.fallback(field)} }`,
    );
    return [this.memberLoop(cases.join('\n')), ...defaults].join('\n');
  }

  private union(type: UnionType): string {
    return `let value, discriminator, unknown = false;
      ${this.delimited(type, () => (type.extensibility === 'mutable' ? this.mutableUnion(type) : this.plainUnion(type)))}
      ${type.discriminatorTryConstruct === 'use-default' ? `if (unknown) { ${this.assignDefault({ type }, 'value')} }` : ''}
      ${this.finish('value')}`;
  }

  private discriminator(type: UnionType): string {
    const read = (): string => this.slot(discriminatorOf(type), 'discriminator');
    return type.discriminatorTryConstruct === 'use-default'
      ? this.containing(read, 'unknown = true;')
      : read();
  }

  /** `present` is false where the writer's union has no member for this discriminator. */
  private cases(type: UnionType, present: string, read: (slot: () => string) => string): string {
    const { aligned } = this;
    const cases = type.members.map((member, index) => {
      this.aligned = aligned;
      const variable = this.program.local();
      return `case ${index}: {
        ${enter(member.name)}
        let ${variable};
        if (${present}) {\n${read(() => this.slot(member, variable, type.extensibility === 'mutable'))}\n}
        ${present === 'true' ? '' : `else { ${this.assignDefault(member, variable)} }`}
        value = { $d: discriminator, ${property(member.name, variable)} };
        break;
      }`;
    });
    return this.unaligned(`step = '';
      switch (${this.program.call(casesOf(type).select, 'discriminator')}) {
        ${cases.join('\n')}
        default: value = { $d: discriminator };
      }`);
  }

  private plainUnion(type: UnionType): string {
    const isDelimited = type.extensibility === 'appendable' && this.format.encoding === 'xcdr2';
    return `${enter('$d')}\n${this.discriminator(type)}\n${this.cases(type, isDelimited ? 'p < e && !unknown' : 'true', (slot) => slot())}`;
  }

  /** Vendors number a union's members from 0 or from 1, so they are taken by position, not by id. */
  private mutableUnion(type: UnionType): string {
    const { program } = this;
    return `${enter('$d')}
      if (!${this.nextMember()}) throw ${program.call(notAMember)};
      ${this.headed(() => this.discriminator(type))}
      ${this.cases(type, `!unknown && ${this.nextMember()}`, (slot) => this.headed(slot))}
      ${this.memberLoop('')}`;
  }
}
