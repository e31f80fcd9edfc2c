/** The tarball as a user gets it: unpacked beside its declared dependencies, without the optional ones. */
import { execFile } from 'node:child_process';
import * as fs from 'node:fs';
import { isBuiltin } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join, posix } from 'node:path';
import { promisify } from 'node:util';
import ts from 'typescript';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { projectPath } from '../interop/harness/index.js';

const manifest = JSON.parse(fs.readFileSync(projectPath('package.json'), 'utf8'));
const entryPoints = Object.entries(manifest.exports)
  .filter(([, file]) => file.endsWith('.js'))
  .map(([path, file]) => ({ name: posix.join(manifest.name, path), file: posix.normalize(file) }));
const folder = fs.mkdtempSync(join(tmpdir(), 'starling-package-'));
const installed = join(folder, 'node_modules', manifest.name);
let files;

const run = (program, args, cwd = folder) => promisify(execFile)(program, args, { cwd, timeout: 110_000 });
const node = (...args) => run(process.execPath, args);
const starling = (...args) => run(join(installed, manifest.bin.starling), args);
const matching = (pattern) => files.filter((file) => pattern.test(file));
const packageOf = (specifier) => /^(@[^/]+\/)?[^/]+/.exec(specifier)[0];

/** The modules that the given ones import, by their code or their declarations, and the packages. */
function reach(roots) {
  const modules = new Set(roots);
  const packages = new Set();
  for (const module of modules) {
    for (const file of [module, module.replace(/\.js$/, '.d.ts')].filter((one) => files.includes(one))) {
      const { importedFiles } = ts.preProcessFile(fs.readFileSync(join(installed, file), 'utf8'));
      for (const { fileName } of importedFiles) {
        if (fileName.startsWith('.')) modules.add(posix.join(posix.dirname(file), fileName));
        else if (!isBuiltin(fileName)) packages.add(packageOf(fileName));
      }
    }
  }
  return { modules: [...modules], packages: [...packages] };
}

beforeAll(async () => {
  await run('npm', ['pack', '--offline', '--silent', '--pack-destination', folder], projectPath());
  const tarball = `${manifest.name}-${manifest.version}.tgz`;
  fs.mkdirSync(installed, { recursive: true });
  const { stdout } = await run('tar', ['-xvzf', tarball, '--strip-components=1', '-C', installed]);
  files = stdout
    .trim()
    .replaceAll(/^package\//gm, '')
    .split('\n');
  for (const name of Object.keys(manifest.dependencies)) {
    const link = join(folder, 'node_modules', name);
    fs.mkdirSync(dirname(link), { recursive: true });
    fs.symlinkSync(projectPath('node_modules', name), link);
  }
  fs.cpSync(join(import.meta.dirname, 'fixtures'), folder, { recursive: true });
  fs.writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
});

afterAll(() => fs.rmSync(folder, { recursive: true }));

describe.concurrent('the package', () => {
  it('holds each module that is imported, and imports only what it declares', () => {
    const programs = matching(/^dist\/(cli\/(main|commands\/[\w-]+)|interop\/shapes\/page\/main)\.js$/);
    const { modules, packages } = reach([...entryPoints.map(({ file }) => file), ...programs]);
    expect(modules.filter((module) => !files.includes(module))).toEqual([]);
    expect(matching(/^dist\/interop\/.*\.js$/).filter((file) => !modules.includes(file))).toEqual([]);
    // One is read as data, and the other by the type checker.
    const notImported = ['@foxglove/rosmsg-msgs-common', '@types/node'];
    const declared = Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies });
    expect([...packages, ...notImported].sort()).toEqual(declared.sort());
  });

  it('holds no tests, build state or binaries, and runs no script when it is installed', () => {
    expect(matching(/\.(test|fuzz)\.|\/(testing|fixtures|generated)\//)).toEqual([]);
    expect(
      files.filter((file) => !/^LICENSE$|\.(js|d\.ts|json|md|idl|html|css|svg|png)$/.test(file)),
    ).toEqual([]);
    expect(Object.keys(manifest.scripts).filter((name) => name.endsWith('install'))).toEqual([]);
  });

  it('has a lock file that names no registry', () => {
    expect(fs.readFileSync(projectPath('package-lock.json'), 'utf8')).not.toContain('"resolved"');
  });

  it.each(entryPoints)('loads $name by import and by require', async ({ name }) => {
    const same = `import('${name}').then((all) => console.log(all === require('${name}')))`;
    expect((await node('--input-type=commonjs', '--eval', same)).stdout).toBe('true\n');
  });

  it('loads neither the compiler nor the agent with starling-dds', async () => {
    const { stdout } = await node('loaded.js', 'starling-dds');
    const rooms = new Set([...stdout.matchAll(/starling-dds\/dist\/([\w-]+)\//g)].map(([, room]) => room));
    expect([...rooms].sort()).toEqual(['dcps', 'rtps', 'xtypes']);
  });

  it('needs nothing of Node.js or of a package in a browser', async () => {
    const { stdout } = await node('loaded.js', 'starling-dds/browser');
    expect(stdout).toContain('/browser/client.js');
    expect(
      stdout
        .trim()
        .split('\n')
        .filter((url) => !url.includes('/gateway/browser/')),
    ).toEqual([]);
  });

  it('has the command', async () => {
    expect((await starling('--version')).stdout).toBe(`${manifest.version}\n`);
    expect((await starling('ros2', 'interface', 'show', 'std_msgs/msg/String')).stdout).toContain(
      'string data',
    );
  });

  it.each([
    ['classic-level', ['durability', '--store', 'data']],
    ['serialport', ['agent', 'serial', '-D', 'absent']],
  ])('names the optional package %s when it is needed', async (name, args) => {
    const command = starling(...args, '--localhost-only', '--domain', '29');
    await expect(command).rejects.toMatchObject({ code: 1, stderr: expect.stringContaining(name) });
  });

  it('compiles and runs a strict TypeScript program, with the declarations checked too', async () => {
    await starling('idl', 'shape.idl', '-o', 'generated');
    const imports = entryPoints.map(({ name }) => `import '${name}';\n`);
    fs.writeFileSync(join(folder, 'entry-points.ts'), imports.join(''));
    const options = '--strict --module nodenext --target es2022 --lib es2022 --skipDefaultLibCheck'.split(
      ' ',
    );
    const tsc = node(
      projectPath('node_modules/typescript/bin/tsc'),
      ...options,
      'user.ts',
      'entry-points.ts',
    );
    expect(await tsc.catch((failure) => failure.stdout)).toEqual({ stdout: '', stderr: '' });
    expect((await node('user.js')).stdout).toBe('BLUE 1\n{"color":"BLUE","x":1,"y":2,"shapesize":30}\n');
  });
});
