/** `npm run bench [NAME...]`. Each benchmark runs in a process of its own, so that none warms up another. */
import { spawnSync } from 'node:child_process';
import { cpus } from 'node:os';

const usual = [
  'throughput',
  'latency',
  'loss',
  'codec',
  'start',
  'instances',
  'growth',
  'xrce',
  'zenoh',
  'ros2',
];
/** Only when named: it takes ten minutes. */
const all = [...usual, 'soak'];

const names = process.argv.length > 2 ? process.argv.slice(2) : usual;
const unknown = names.find((name) => !all.includes(name));
if (unknown !== undefined) {
  console.error(`There is no benchmark ${unknown}. Choose from: ${all.join(', ')}.`);
  process.exit(2);
}

console.log(`Node.js ${process.version}, ${cpus().length} x ${cpus()[0].model}`);
for (const name of names) {
  console.log(`\n## ${name}\n`);
  const script = `await (await import(${JSON.stringify(new URL(`${name}.js`, import.meta.url))})).run()`;
  const flags = ['--expose-gc', '--input-type=module', '--eval', script];
  if (spawnSync(process.execPath, flags, { stdio: 'inherit' }).status !== 0) process.exitCode = 1;
}
