import type { Command } from 'commander';
import { isHidden, type GraphEndpoint } from '../../ros2/index.js';
import { printNote } from '../terminal.js';
import { printResult } from './listing.js';
import { addSessionCommand, withSession, type SessionOptions } from './session.js';

const sections: Record<GraphEndpoint['kind'], string> = {
  subscription: 'Subscribers',
  publisher: 'Publishers',
  service: 'Service Servers',
  client: 'Service Clients',
  'action-server': 'Action Servers',
  'action-client': 'Action Clients',
};

export function addNodeCommands(parent: Command): void {
  addSessionCommand(parent, 'list', 'list the nodes', 'node list')
    .option('-a, --all', 'include hidden nodes')
    .option('-c, --count-nodes', 'print only how many there are')
    .action((options: SessionOptions & { all?: boolean; countNodes?: boolean }) =>
      withSession(options, async (session) => {
        await session.discover();
        const nodes = session.node.graph.nodes().filter((node) => options.all || !node.name.startsWith('_'));
        const names = nodes.map((node) => node.fullName);
        if (new Set(names).size < names.length)
          printNote('Some nodes share a name, so their services and parameters collide.');
        await (options.countNodes
          ? printResult(options, nodes.length, [String(nodes.length)])
          : printResult(options, nodes, names));
      }),
    );

  addSessionCommand(parent, 'info <node>', "list a node's topics, services and actions", 'node info /talker')
    .option('--include-hidden', 'include hidden names')
    .action((given: string, options: SessionOptions & { includeHidden?: boolean }) =>
      withSession(options, async (session) => {
        const node = await session.findNode(given);
        const endpoints = session
          .endpoints()
          .filter(
            (endpoint) =>
              endpoint.node?.fullName === node && (options.includeHidden || !isHidden(endpoint.name)),
          )
          .map(({ kind, name, type }) => ({ kind, name, type }));
        const lines = Object.entries(sections).flatMap(([kind, title]) => {
          const entries = endpoints
            .filter((endpoint) => endpoint.kind === kind)
            .map(({ name, type }) => `    ${name}: ${type}`);
          return [`  ${title}:`, ...new Set(entries.sort())];
        });
        await printResult(options, { node, endpoints }, [node, ...lines]);
      }),
    );
}
