// Finishes a build: tsc emits no pages or styles, sets no execute bit, and leaves what a deleted source made.
import { chmodSync, cpSync, existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';

for (const path of readdirSync('dist', { recursive: true })) {
  const hasSource = existsSync(path) || existsSync(path.replace(/\.(d\.ts|js)$/, '.ts'));
  if (!hasSource && path !== 'build.tsbuildinfo')
    rmSync(join('dist', path), { recursive: true, force: true });
}

const page = 'interop/shapes/page';
const filter = (path) => statSync(path).isDirectory() || !path.endsWith('.ts');
cpSync(page, `dist/${page}`, { recursive: true, filter });
chmodSync('dist/cli/main.js', 0o755);
