// Finishes a build: tsc emits no pages or styles, and sets no execute bit.
import { chmodSync, cpSync, existsSync, statSync } from 'node:fs';

const page = 'interop/shapes/page';
if (existsSync(page)) {
  const filter = (path) => statSync(path).isDirectory() || !path.endsWith('.ts');
  cpSync(page, `dist/${page}`, { recursive: true, filter });
}
chmodSync('dist/cli/main.js', 0o755);
