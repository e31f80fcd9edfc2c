import type { Command } from 'commander';
import { printLine } from '../output.js';
import { addListing } from './listing.js';
import { addSessionCommand, addTimeoutOption, typed, withSession, type SessionOptions } from './session.js';
import { formatMessage, messageFrom } from './values.js';

export function addServiceCommands(parent: Command): void {
  addListing(parent, 'service', { name: '/reset', types: ['std_srvs/srv/Trigger'] });
  const example = "service call /add_two_ints example_interfaces/srv/AddTwoInts '{a: 2, b: 3}'";
  addTimeoutOption(
    addSessionCommand(
      parent,
      'call <service> <type> [values]',
      'call a service and print its response',
      example,
    ),
  ).action((name: string, typeName: string, values: string | undefined, options: SessionOptions) =>
    withSession(options, async (session) => {
      const { node } = session;
      const type = typed(() => node.interfaces.service(typeName));
      const request = messageFrom(values, type.request, node);
      const response = await node.createClient(type, session.name(name)).call(request(), session.wait);
      await printLine(formatMessage(type.response.type, response, options));
    }),
  );
}
