// Compiles hello.idl, then runs the subscriber and the publisher as two processes.
import { spawn } from 'node:child_process';
import { once } from 'node:events';

async function node(...args) {
  const child = spawn(process.execPath, args, { cwd: import.meta.dirname, stdio: 'inherit' });
  const [code] = await once(child, 'exit');
  if (code !== 0) throw new Error(`${args[0]} failed`);
}

await node('../../dist/cli/main.js', 'idl', 'hello.idl', '--js', '-o', 'generated');
await Promise.all([node('subscriber.js'), node('publisher.js')]);
