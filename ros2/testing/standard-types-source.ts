import { resolve, type DynamicType } from '../../xtypes/index.js';
import { Interfaces } from '../interfaces/library.js';
import { rosTypeName } from '../names.js';

const typedArrays: Record<string, string> = {
  byte: 'Uint8',
  uint8: 'Uint8',
  int8: 'Int8',
  int16: 'Int16',
  uint16: 'Uint16',
  int32: 'Int32',
  uint32: 'Uint32',
  int64: 'BigInt64',
  uint64: 'BigUint64',
  float32: 'Float32',
  float64: 'Float64',
};

function typeText(given: DynamicType): string {
  const type = resolve(given);
  if (type.kind === 'struct') return `M['${rosTypeName(type.name)}']`;
  if (type.kind === 'sequence' || type.kind === 'array') {
    return type.element.kind in typedArrays
      ? `${typedArrays[type.element.kind]}Array`
      : `${typeText(type.element)}[]`;
  }
  if (type.kind === 'boolean') return 'boolean';
  return type.kind.endsWith('string') ? 'string' : type.kind.endsWith('int64') ? 'bigint' : 'number';
}

/** The text that standard-types.ts must have. */
export function standardTypesSource(): string {
  const interfaces = new Interfaces([], {});
  const fields = (name: string) => {
    const type = resolve(interfaces.message(name).type);
    const members =
      type.kind === 'struct'
        ? type.members.filter((member) => !member.name.startsWith('structure_needs'))
        : [];
    return members.length === 0
      ? 'Empty'
      : `{ ${members.map((member) => `${member.name}: ${typeText(member.type)}`).join('; ')} }`;
  };
  const table = (title: string, kind: string, parts: string[]) => {
    const rows = interfaces
      .names()
      .filter((name) => name.includes(`/${kind}/`))
      .map((name) => {
        const each = parts.map((part) => `${part.toLowerCase()}: ${fields(`${name}_${part}`)}`);
        return `  '${name}': ${parts.length === 0 ? fields(name) : `{ ${each.join('; ')} }`};\n`;
      });
    return `/** The standard ${title.toLowerCase()} by name. */\n// prettier-ignore\nexport interface Standard${title} {\n${rows.join('')}}\n`;
  };
  return [
    '// Generated from the definitions. library.test.ts checks it, and rewrites it when run with --update.\n',
    'type M = StandardMessages;\ntype Empty = Record<string, never>;\n',
    table('Messages', 'msg', []),
    table('Services', 'srv', ['Request', 'Response']),
    table('Actions', 'action', ['Goal', 'Result', 'Feedback']),
  ].join('\n');
}
