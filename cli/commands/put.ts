import type { Command } from 'commander';
import { TimeoutError } from '../../dcps/index.js';
import { checkWritable, parseResource, ResourceSpace } from '../../xrce-agent/resources/index.js';
import { jsonArgument, seconds, wholeNumber } from '../arguments.js';
import { withParticipant } from '../domain.js';
import { addResourceOptions, asUsage, spaceOptions, type ResourceOptions } from '../resource-options.js';
import { addTypeOptions, givenType } from '../topics/options.js';

interface PutOptions extends ResourceOptions {
  topic?: string;
  dispose?: boolean;
  waitFor: number;
  timeout?: number;
}

export function configure(command: Command): void {
  command
    .argument('<uri>', 'xrce://[PARTITION/]TOPIC[#transient|#persistent]')
    .argument('<json>', 'the value')
    .option('--topic <name>', 'the topic, if it has slashes and no endpoint shows that')
    .option('--dispose', 'dispose the instance with this key')
    .option('--wait-for <n>', 'the readers that there must be', wholeNumber(0), 1)
    .option(
      '--timeout <seconds>',
      'for each of the type, the readers and the acknowledgement (default: 10)',
      seconds,
    );
  addResourceOptions(addTypeOptions(command))
    .addHelpText(
      'after',
      `
Exits once the value is acknowledged. Without --idl the type comes from a reader or writer of the resource.
A #transient or #persistent value stays if \`starling durability\` or \`starling zenoh\` is running.

Examples:
  starling put xrce://Square '{"color":"BLUE","x":1,"y":2,"shapesize":30}'
  starling put 'xrce://myhouse/hall/Light#persistent' '{"on":true}' --idl light.idl --type Light`,
    )
    .action(put);
}

async function put(uri: string, text: string, options: PutOptions): Promise<void> {
  const { topic, dispose, waitFor, timeout = 10_000 } = options;
  asUsage(() => checkWritable(parseResource(uri)));
  const json = jsonArgument(text);
  const type = await givenType(options);
  // A bad value is refused before the network hears of us.
  type?.encode(type.fromJson(json));
  const settings = await spaceOptions({ ...options, idl: undefined });
  await withParticipant(
    options,
    async (participant, signal) => {
      const space = new ResourceSpace(participant, settings);
      try {
        await space.put(uri, json, { json: true, type, topic, dispose, waitFor, timeout, signal });
      } catch (error) {
        if (!(error instanceof TimeoutError)) throw error;
        const advice = participant.writers().length > 0 ? '' : ' with --idl FILE --type NAME';
        throw new Error(`${uri} was not acknowledged: ${error.message}${advice}`, { cause: error });
      } finally {
        await space.close();
      }
    },
    { name: 'starling put' },
  );
}
