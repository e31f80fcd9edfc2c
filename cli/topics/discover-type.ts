import { setTimeout as delay } from 'node:timers/promises';
import { explainAbsence } from '../../dcps/diagnostics/index.js';
import type { DomainParticipant, EndpointData } from '../../dcps/index.js';
import type { TypeSupport } from '../../xtypes/index.js';

/** How long to wait for an endpoint that offers the type, after one that does not. */
const PATIENCE = 1500;

export interface DiscoveredType {
  type: TypeSupport;
  endpoint: EndpointData;
}

/** The type of the first endpoint on a topic that offers it. Those of the preferred side are asked first. */
export async function discoverType(
  participant: DomainParticipant,
  topic: string,
  {
    prefer,
    timeout = Infinity,
    signal,
  }: { prefer: 'writer' | 'reader'; timeout?: number; signal: AbortSignal },
): Promise<DiscoveredType> {
  const { discovery } = participant;
  const asked = new Set<string>();
  const isNew = (endpoint: EndpointData): boolean =>
    endpoint.topicName === topic && !asked.has(endpoint.guid);
  let deadline = performance.now() + timeout;
  const remaining = (): { timeout: number; signal: AbortSignal } => ({
    timeout: Math.max(0, deadline - performance.now()),
    signal,
  });
  let problem: string | undefined;
  for (;;) {
    const first = await discovery.waitForEndpoint(isNew, remaining()).catch(() => undefined);
    signal.throwIfAborted();
    if (!first) throw new Error(problem ?? explainAbsence(participant, topic, 'writer or reader'));
    // A participant's writers and readers are announced apart.
    if (first.side !== prefer) await delay(100, undefined, { signal });
    const endpoint =
      discovery.endpoints(topic).find((other) => isNew(other) && other.side === prefer) ?? first;
    asked.add(endpoint.guid);
    try {
      return { type: await participant.resolveType(endpoint, remaining()), endpoint };
    } catch (error) {
      signal.throwIfAborted();
      problem = `the type of '${topic}' cannot be had: ${(error as Error).message}`;
      deadline = Math.min(deadline, performance.now() + PATIENCE);
    }
  }
}
