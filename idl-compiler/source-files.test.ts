import { describe, expect, test } from 'vitest';
import { loadIdl } from './index.js';
import { directoryWith } from './testing/helpers.js';

const saved: Record<string, (text: string) => string | Buffer> = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le'),
  'Latin-1': (text) => Buffer.from(text, 'latin1'),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'no final newline': (text) => text.trimEnd(),
};

describe.each([
  [
    'my types.idl',
    'A',
    '#define N \\\n 2\n// Größe\nstruct A {\n  long a[N]; //@key\n};\n#pragma keylist A a\n',
  ],
  ['p/msg/A.msg', 'p/msg/A', '# Größe\n\nstring a "x"\nint32 b 1\n'],
  [
    'a.xml',
    'A',
    '<?xml version="1.0"?>\n<types>\n<!-- Größe -->\n<struct name="A"><member name="a" type="int32"/></struct></types>\n',
  ],
])('%s', (file, name, text) => {
  test.each(Object.keys(saved))('reads the same with %s', async (way) => {
    const load = async (content: string | Buffer) =>
      (await loadIdl(`${directoryWith({ [file]: content })}/${file}`)).type(name);
    const type = await load(saved[way](text));
    expect(type).toEqual(await load(text));
    expect(type.doc).toBe('Größe');
  });
});

test('what is not a text file is named as such', async () => {
  const directory = directoryWith({ 'a.idl': Buffer.of(0x7f, 0x45, 0, 0, 1) });
  await expect(loadIdl(`${directory}/a.idl`)).rejects.toThrow('this is not text');
  await expect(loadIdl(`${directory}/b.idl`)).rejects.toThrow(
    'b.idl: error: cannot read the file: no such file',
  );
  await expect(loadIdl(directory)).rejects.toThrow('it is a directory');
});
