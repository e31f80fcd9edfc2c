import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { readSource } from '../source-files.js';

/** Every service refers to this one, which the package of standard messages lacks. */
const SERVICE_EVENT_INFO = 'service_msgs/msg/ServiceEventInfo';
const SERVICE_EVENT_INFO_TEXT = `uint8 REQUEST_SENT = 0
uint8 REQUEST_RECEIVED = 1
uint8 RESPONSE_SENT = 2
uint8 RESPONSE_RECEIVED = 3
uint8 event_type
builtin_interfaces/Time stamp
char[16] client_gid
int64 sequence_number
`;

interface Catalogue {
  root: string;
  /** Each text is read when it is first asked for. */
  texts: Map<string, string | undefined>;
}

let catalogue: Catalogue | undefined;

function listMessages(): Catalogue {
  const manifest = createRequire(import.meta.url).resolve('@foxglove/rosmsg-msgs-common/package.json');
  const root = join(dirname(manifest), 'msgdefs', 'ros2jazzy');
  const files = readdirSync(root, { recursive: true, encoding: 'utf8' }).filter((file) =>
    file.endsWith('.msg'),
  );
  const names = files.map((file) => file.replaceAll('\\', '/').replace(/\.msg$/, ''));
  const texts: Catalogue['texts'] = new Map(
    [...names, SERVICE_EVENT_INFO].sort().map((name) => [name, undefined]),
  );
  return { root, texts: texts.set(SERVICE_EVENT_INFO, SERVICE_EVENT_INFO_TEXT) };
}

/** The text of a standard message of ROS 2 Jazzy, such as `std_msgs/msg/String`. */
export function standardRosMessage(name: string): string | undefined {
  const { root, texts } = (catalogue ??= listMessages());
  if (texts.has(name) && texts.get(name) === undefined) {
    // Each file goes on with copies of the messages that it uses.
    texts.set(name, readSource(join(root, `${name}.msg`)).text.split(/^={10,}$/m)[0]);
  }
  return texts.get(name);
}

export function standardRosMessageNames(): string[] {
  return [...(catalogue ??= listMessages()).texts.keys()];
}
