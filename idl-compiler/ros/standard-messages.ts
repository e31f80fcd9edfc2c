import { readdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { isFile, readSource } from '../source-files.js';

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

function root(): string {
  const manifest = createRequire(import.meta.url).resolve('@foxglove/rosmsg-msgs-common/package.json');
  return join(dirname(manifest), 'msgdefs', 'ros2jazzy');
}

/** The text of a standard message of ROS 2 Jazzy, such as `std_msgs/msg/String`. */
export function standardRosMessage(name: string): string | undefined {
  if (name === SERVICE_EVENT_INFO) return SERVICE_EVENT_INFO_TEXT;
  const path = join(root(), `${name}.msg`);
  if (!/^\w+\/msg\/\w+$/.test(name) || !isFile(path)) return undefined;
  // Each file goes on with copies of the messages that it uses.
  return readSource(path).text.split(/^={10,}$/m)[0];
}

export function standardRosMessageNames(): string[] {
  const files = readdirSync(root(), { recursive: true, encoding: 'utf8' }).filter((file) =>
    file.endsWith('.msg'),
  );
  return [
    ...files.map((file) => file.replaceAll('\\', '/').replace(/\.msg$/, '')),
    SERVICE_EVENT_INFO,
  ].sort();
}
