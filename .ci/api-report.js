// Compares the built package's public API with the reports in .ci/api/. With --update, rewrites them.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { posix, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { Command } from 'commander';

const [kept, fresh] = ['.ci/api', '.cache/api'];

/** Each entry point is a namespace of one report, so that the types which they share appear once. */
function writeEntryPoints(path) {
  const lines = Object.entries(JSON.parse(readFileSync('package.json', 'utf8')).exports)
    .filter(([, file]) => file.endsWith('.js'))
    .map(([name, file]) => `export * as ${name.slice(2) || 'dds'} from '${posix.join('..', file)}';\n`);
  writeFileSync(path, lines.join(''));
}

function reportLibrary() {
  const entryPoints = resolve('.cache/entry-points.d.ts');
  writeEntryPoints(entryPoints);
  const silent = { default: { logLevel: 'none' } };
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: entryPoints,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { extends: './tsconfig.json', files: [entryPoints], include: [] } },
      apiReport: {
        enabled: true,
        // A type that an export mentions is promised too, whether or not it can be imported.
        includeForgottenExports: true,
        reportFileName: 'library',
        reportFolder: resolve(fresh),
        reportTempFolder: resolve(fresh),
      },
      messages: { extractorMessageReporting: silent, tsdocMessageReporting: silent },
    },
  });
  const messageCallback = (message) => void (message.handled = message.logLevel !== 'error');
  const { succeeded } = Extractor.invoke(config, { localBuild: true, messageCallback });
  if (!succeeded) throw new Error('the declarations have errors');
}

function undocumentedExports() {
  const report = readFileSync(`${fresh}/library.api.md`, 'utf8');
  const lists = [...report.matchAll(/^declare namespace \w+ \{\s+export \{([^}]+)/gm)];
  if (lists.length === 0) throw new Error('the report lists no exports');
  const exported = new Set(lists.flatMap(([, list]) => list.split(',').map((one) => /\w+/.exec(one)[0])));
  const undocumented = report.matchAll(/^\/\/ @public \(undocumented\)\n(?:abstract )?\w+ (\w+)/gm);
  return [...undocumented].map(([, name]) => name).filter((name) => exported.has(name));
}

/** Help texts are left out: they may change. */
function describe(command, path) {
  const detail = ({ argChoices, defaultValue, envVar, mandatory }) =>
    [
      mandatory && 'required',
      argChoices && `one of ${argChoices.join(', ')}`,
      defaultValue !== undefined && `default ${JSON.stringify(defaultValue)}`,
      envVar && `or $${envVar}`,
    ].filter(Boolean);
  const operand = (one) =>
    (one.required ? '<%>' : '[%]').replace('%', one.name() + (one.variadic ? '...' : ''));
  return [
    [path, ...command.aliases()].join(' | '),
    ...command.registeredArguments.map((one) => `  ${[operand(one), ...detail(one)].join('; ')}`),
    ...command.options.map((one) => `  ${[one.flags, ...detail(one)].join('; ')}`),
    '',
    ...command.commands.flatMap((child) => describe(child, `${path} ${child.name()}`)),
  ];
}

async function reportCommands() {
  const lines = [];
  const names = readdirSync('dist/cli/commands').flatMap((file) => /^(.+)\.js$/.exec(file)?.[1] ?? []);
  for (const name of names.sort()) {
    const command = new Command(name);
    (await import(pathToFileURL(`dist/cli/commands/${name}.js`))).configure(command);
    lines.push(...describe(command, `starling ${name}`));
  }
  writeFileSync(`${fresh}/cli.api.md`, `## The command line\n\n\`\`\`\n${lines.join('\n')}\`\`\`\n`);
}

function fail(message) {
  console.error(message);
  process.exitCode = 1;
}

mkdirSync(fresh, { recursive: true });
reportLibrary();
await reportCommands();
for (const name of undocumentedExports()) fail(`The export ${name} has no doc comment.`);
if (process.argv.includes('--update')) cpSync(fresh, kept, { recursive: true });
if (spawnSync('git', ['--no-pager', 'diff', '--no-index', kept, fresh], { stdio: 'inherit' }).status !== 0) {
  fail('The public API has changed. If nothing that worked has broken, run: npm run api -- --update');
}
