import type { Command } from 'commander';
import { shapesSite, shapeTypes } from '../../interop/shapes/index.js';
import { addDomainOptions } from '../domain.js';
import { addServeOptions, serve, type ServeOptions } from '../gateway.js';
import { spaceOptions } from '../resource-options.js';

const DEFAULT_PORT = 8781;

export function configure(command: Command): void {
  addDomainOptions(addServeOptions(command, DEFAULT_PORT))
    .addHelpText(
      'after',
      `
Prints the address of the page. It exchanges shapes with the shapes demos of other DDS vendors.

Examples:
  starling shapes
  starling shapes --host 0.0.0.0    # prints a QR code for a phone`,
    )
    .action(async (options: ServeOptions) => {
      await serve(options, {
        name: 'starling shapes',
        space: { ...(await spaceOptions(options)), types: shapeTypes },
        site: await shapesSite(),
        quiet: ['incompatible-qos', 'inconsistent-type', 'type-not-checked'],
        address: (url) => url,
      });
    });
}
