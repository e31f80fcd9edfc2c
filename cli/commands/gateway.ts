import type { Command } from 'commander';
import { addServeOptions, serve, type ServeOptions } from '../gateway.js';
import { addResourceOptions, spaceOptions, type ResourceOptions } from '../resource-options.js';
import { addLibraryOptions } from '../topics/options.js';

const DEFAULT_PORT = 8780;

export function configure(command: Command): void {
  addResourceOptions(addLibraryOptions(addServeOptions(command, DEFAULT_PORT)))
    .addHelpText(
      'after',
      `
Prints its address. Pages speak JSON-RPC 2.0 over WebSocket there, most easily with starling-dds/browser:
  list {selection}   get {selection}   put {resource, value}   subscribe {selection}   unsubscribe {subscription}
Values arrive as "sample" notifications. Types come from discovery, or from --idl.

Examples:
  starling gateway --allow-origin http://localhost:5173
  starling gateway --host 0.0.0.0 --read-only --idl robot.idl`,
    )
    .action(async (options: ServeOptions & ResourceOptions) => {
      const address = (url: string): string => url.replace('http', 'ws');
      await serve(options, { name: 'starling gateway', space: await spaceOptions(options), address });
    });
}
