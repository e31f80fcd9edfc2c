import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const root = new URL('..', import.meta.url);
const page = readFileSync(new URL('docs/types.md', root), 'utf8');

test.each([...page.matchAll(/```js\n(.*?)```/gs)].map(([, code]) => code))(
  'example %# prints what its last line says',
  (input) => {
    const output = execFileSync(process.execPath, ['--input-type=module'], {
      input,
      cwd: root,
      encoding: 'utf8',
    });
    expect(`// ${output.trim()}`).toBe(input.trim().split('\n').at(-1));
  },
);
