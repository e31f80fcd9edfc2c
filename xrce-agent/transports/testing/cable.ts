import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { vi } from 'vitest';

export const hasSocat = spawnSync('socat', ['-V']).status === 0;

/** Makes two serial devices that are wired to each other. The result unplugs them. */
export async function plugIn(one: string, other: string): Promise<() => Promise<void>> {
  const socat = spawn('socat', [`PTY,rawer,link=${one}`, `PTY,rawer,link=${other}`], { stdio: 'ignore' });
  const ended = once(socat, 'exit');
  await vi.waitUntil(() => existsSync(one) && existsSync(other), 30_000);
  return async () => {
    socat.kill();
    await ended;
  };
}
