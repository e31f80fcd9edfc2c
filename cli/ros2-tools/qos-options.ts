import { Option, type Command } from 'commander';
import { qosProfiles, type RosQos } from '../../ros2/index.js';
import { wholeNumber } from '../arguments.js';

export interface QosOptions {
  qosProfile?: string;
  qosDepth?: number;
  qosHistory?: string;
  qosReliability?: string;
  qosDurability?: string;
}

const profiles: Record<string, RosQos> = {
  default: qosProfiles.default,
  system_default: qosProfiles['system-default'],
  sensor_data: qosProfiles['sensor-data'],
  services_default: qosProfiles.services,
  parameters: qosProfiles.parameters,
  parameter_events: qosProfiles['parameter-events'],
  action_status_default: qosProfiles['action-status'],
};

export function addQosOptions(command: Command): Command {
  return command
    .addOption(new Option('--qos-profile <name>', 'a standard profile').choices(Object.keys(profiles)))
    .option('--qos-depth <n>', 'the history depth', wholeNumber(1))
    .addOption(new Option('--qos-history <kind>').choices(['keep_last', 'keep_all']))
    .addOption(new Option('--qos-reliability <kind>').choices(['reliable', 'best_effort']))
    .addOption(new Option('--qos-durability <kind>').choices(['volatile', 'transient_local']));
}

/** `open` supplies what the options leave open. */
export function chosenQos(options: QosOptions, open: RosQos): RosQos {
  const base = options.qosProfile ? profiles[options.qosProfile] : open;
  return {
    reliability: (options.qosReliability?.replace('_', '-') as RosQos['reliability']) ?? base.reliability,
    durability: (options.qosDurability?.replace('_', '-') as RosQos['durability']) ?? base.durability,
    history: options.qosHistory === 'keep_all' ? 'keep-all' : (options.qosDepth ?? base.history),
  };
}
