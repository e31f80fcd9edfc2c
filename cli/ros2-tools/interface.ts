import type { Command } from 'commander';
import { Interfaces } from '../../ros2/index.js';
import { printLine } from '../output.js';
import { addPackageOption, typed } from './session.js';

export function addInterfaceCommands(parent: Command): void {
  const add = (
    usage: string,
    description: string,
    example: string,
    text: (interfaces: Interfaces, type: string) => string,
  ): void => {
    const command = parent
      .command(usage)
      .description(description)
      .addHelpText('after', `\nExample:\n  starling ros2 interface ${example}`);
    addPackageOption(command).action(async () => {
      await printLine(
        typed(() => text(new Interfaces(command.opts<{ package?: string[] }>().package), command.args[0])),
      );
    });
  };
  add('list', 'list the known types', 'list', (interfaces) => interfaces.names().join('\n'));
  add('show <type>', "print a type's definition", 'show sensor_msgs/msg/Imu', (interfaces, type) =>
    interfaces.definition(type).trimEnd(),
  );
  add('hash <type>', "print a type's RIHS01 hash", 'hash std_msgs/msg/String', (interfaces, type) =>
    interfaces.typeHash(type),
  );
}
