import { projectPath, starling, type Host, type Program } from '../../harness/index.js';

export const references = projectPath('xrce-agent/dds-xrce/fixtures/agent.refs');

/** Starts `starling agent`, and waits until its last transport is open. */
export async function startAgent(host: Host, ...words: string[]): Promise<Program> {
  const agent = host.spawn([...starling, 'agent', ...words]);
  const count = words.filter((word) => /^(udp[46]|tcp[46]|pseudoterminal|-d)$/.test(word)).length;
  await agent.waitUntil(
    () => agent.stderr.match(/(listening|answering discovery) on .*\n/g)?.length === count,
    'its transports',
  );
  return agent;
}

export function logged(agent: Program, pattern: RegExp): Promise<void> {
  return agent.waitUntil(() => pattern.test(agent.stderr), String(pattern));
}
