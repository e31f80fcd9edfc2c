/** Seeded IDL of the kinds that Cyclone DDS 11 has, avoiding what it is known to get wrong. */
import fc from 'fast-check';

const PRIMITIVES = [
  'boolean',
  'octet',
  'char',
  'wchar',
  'int8',
  'uint8',
  'short',
  'uint16',
  'long',
  'uint32',
  'int64',
  'uint64',
  'float',
  'double',
];
const EXTENSIBILITIES = ['final', 'final', 'appendable', 'mutable'];

const PRELUDE = `
  @final enum E32 { A0, A1, @value(70000) A2 };
  @appendable @bit_bound(8) enum E8 { B0, B1, B2 };
  @final @bit_bound(16) enum E16 { C0, C1, @value(300) C2 };
  @final @bit_bound(5) bitmask M8 { D0, @position(4) D1 };
  @final @bit_bound(16) bitmask M16 { F0, @position(15) F1 };
  @final @bit_bound(40) bitmask M64 { G0, @position(39) G1 };`;

interface Known {
  name: string;
  canBeKey: boolean;
}

/** Returns the text, and the names of its structs and unions. */
export function randomIdl(seed: number, count: number): { text: string; names: string[] } {
  const draws = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 200 * count });
  const below = (limit: number) => draws.pop()! % limit;
  const pick = <T>(choices: T[]) => choices[below(choices.length)];
  const known: Known[] = [];
  const lines = [PRELUDE];
  const names: string[] = [];

  function simple(): Known {
    const choice = below(10);
    if (choice < 3 && known.length > 0) return pick(known.slice(-8));
    const texts = ['string', `string<${1 + below(12)}>`, 'wstring', 'wstring<5>'];
    const enumerated = ['E32', 'E8', 'E16', 'M8', 'M16', 'M64'];
    const name = pick(choice < 7 ? PRIMITIVES : choice < 9 ? enumerated : texts);
    // In a key, Cyclone leaves the units of a wstring little-endian, and aborts on an array of wchar.
    return { name, canBeKey: !name.startsWith('w') };
  }

  function declarator(name: string): Known {
    const type = simple();
    const shape = below(8);
    const isScalar = !known.includes(type) && !type.name.includes('string');
    if (shape > 2) return { ...type, name: `${type.name} ${name}` };
    const spellings = [
      `sequence<${type.name}${pick([' ', ', 2'])}> ${name}`,
      `${type.name} ${name}[${1 + below(3)}]`,
      `${type.name} ${name}[2][2]`,
    ];
    return { name: spellings[shape], canBeKey: isScalar && type.canBeKey };
  }

  function struct(name: string): Known {
    const extensibility = pick(EXTENSIBILITIES);
    const members = Array.from({ length: 1 + below(4) }, (_, index) => {
      const member = declarator(`m${index}`);
      const role = pick(['', '', '', '@optional ', member.canBeKey ? '@key ' : '']);
      return {
        ...member,
        role,
        text: `${below(4) === 0 ? `@id(${1000 - 100 * index}) ` : ''}${role}${member.name};`,
      };
    });
    lines.push(`@${extensibility} struct ${name} { ${members.map(({ text }) => text).join(' ')} };`);
    const keyed = members.some(({ role }) => role === '@key ');
    return { name, canBeKey: keyed || members.every(({ role, canBeKey }) => canBeKey && role === '') };
  }

  function union(name: string): Known {
    const [discriminator, first, second] = pick([
      ['long', '-1', '7'],
      ['octet', '1', '200'],
      ['E8', 'B1', 'B2'],
      ['char', "'a'", "'b'"],
      ['uint16', '0', '9'],
    ]);
    const otherwise = below(2) ? `default: ${declarator('c').name};` : '';
    lines.push(
      `@${pick(['final', 'appendable'])} union ${name} switch (${discriminator}) { case ${first}: ${declarator('a').name}; case ${second}: ${declarator('b').name}; ${otherwise} };`,
    );
    return { name, canBeKey: false };
  }

  for (let index = 0; index < count; index++) {
    const name = `T${index}`;
    const kind = below(8);
    if (kind === 0) {
      const target = declarator(name);
      lines.push(`typedef ${target.name};`);
      known.push({ name, canBeKey: false });
    } else {
      known.push(kind === 1 ? union(name) : struct(name));
      names.push(name);
    }
  }
  return { text: lines.join('\n'), names };
}
