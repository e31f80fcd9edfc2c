import type { Command } from 'commander';
import type { GraphEndpoint } from '../../ros2/index.js';
import { addListing, findName, printResult } from './listing.js';
import { addSessionCommand, withSession, type SessionOptions } from './session.js';
import { addEcho } from './topic-echo.js';
import { addPub } from './topic-pub.js';
import { addRates } from './topic-rates.js';

const constant = (kind: string): string => kind.toUpperCase().replaceAll('-', '_');
const duration = (milliseconds: number): string =>
  milliseconds === Infinity ? 'Infinite' : `${Math.round(milliseconds * 1e6)} nanoseconds`;

function describeEndpoint({ node, type, typeHash, kind, guid, qos }: GraphEndpoint): string[] {
  return [
    `Node name: ${node?.name ?? '_NODE_NAME_UNKNOWN_'}`,
    `Node namespace: ${node?.namespace ?? '_NODE_NAMESPACE_UNKNOWN_'}`,
    `Topic type: ${type}`,
    `Topic type hash: ${typeHash ?? 'INVALID'}`,
    `Endpoint type: ${constant(kind)}`,
    `GID: ${guid.replace(/..(?!$)/g, '$&.')}`,
    'QoS profile:',
    `  Reliability: ${constant(qos.reliability)}`,
    `  History (Depth): ${describeHistory(guid, qos.history)}`,
    `  Durability: ${constant(qos.durability)}`,
    `  Lifespan: ${duration(qos.lifespan)}`,
    `  Deadline: ${duration(qos.deadline)}`,
    `  Liveliness: ${constant(qos.liveliness.kind)}`,
    `  Liveliness lease duration: ${duration(qos.liveliness.leaseDuration)}`,
    '',
  ];
}

/** Fast DDS, whose GUIDs start with its vendor id, announces no history; the default would mislead. */
function describeHistory(guid: string, history: GraphEndpoint['qos']['history']): string {
  if (history === 1 && guid.startsWith('010f')) return 'UNKNOWN';
  return history === 'keep-all' ? 'KEEP_ALL' : `KEEP_LAST (${history})`;
}

function summary({
  qos: { reliability, durability, history, lifespan, deadline, liveliness },
  ...rest
}: GraphEndpoint): object {
  return { ...rest, qos: { reliability, durability, history, lifespan, deadline, liveliness } };
}

export function addTopicCommands(parent: Command): void {
  addListing(parent, 'topic', { name: '/chatter', types: ['std_msgs/msg/String'] });
  addSessionCommand(
    parent,
    'info <topic>',
    "print a topic's type, publishers and subscriptions",
    'topic info /chatter --verbose',
  )
    .option('-v, --verbose', "show each endpoint's node, type hash and QoS")
    .action((given: string, options: SessionOptions & { verbose?: boolean }) =>
      withSession(options, async (session) => {
        const { name, types } = await findName(session, 'topic', given);
        const [publishers, subscriptions] = [
          session.endpoints(name, 'publisher'),
          session.endpoints(name, 'subscription'),
        ];
        const section = (title: string, endpoints: GraphEndpoint[]): string[] => [
          `${title} count: ${endpoints.length}`,
          ...(options.verbose ? ['', ...endpoints.flatMap(describeEndpoint)] : []),
        ];
        await printResult(
          options,
          { name, types, publishers: publishers.map(summary), subscriptions: subscriptions.map(summary) },
          [
            `Type: ${types.join(', ')}`,
            ...(options.verbose ? [''] : []),
            ...section('Publisher', publishers),
            ...section('Subscription', subscriptions),
          ],
        );
      }),
    );
  addEcho(parent);
  addPub(parent);
  addRates(parent);
}
