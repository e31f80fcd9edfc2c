/** ROS 2 names, and the DDS names that stand for them. */
import { RosError } from './errors.js';

export interface NodeName {
  name: string;
  namespace: string;
}

/** The DDS topics behind a ROS name. */
export type Channel = 'topic' | 'request' | 'reply';

const affixes: Record<Channel, [prefix: string, suffix: string]> = {
  topic: ['rt', ''],
  request: ['rq', 'Request'],
  reply: ['rr', 'Reply'],
};

/** DDS allows 255, and rmw keeps 8 for its affixes. */
const MAX_NAME_LENGTH = 247;

function checkTokens(what: string, name: string, tokens: string[]): void {
  const refuse = (reason: string): never => {
    throw new RosError(`${JSON.stringify(name)} is not a valid ${what}: ${reason}.`);
  };
  if (tokens.join('/').length >= MAX_NAME_LENGTH) refuse(`it is longer than ${MAX_NAME_LENGTH} characters`);
  for (const token of tokens) {
    const illegal = /[^A-Za-z0-9_]/u.exec(token);
    if (token === '') refuse(name === '' ? 'it is empty' : 'it ends in a slash or has two in a row');
    if (illegal) refuse(`${JSON.stringify(illegal[0])} is not a letter, digit or underscore`);
    if (/^\d/.test(token)) refuse(`${token} starts with a digit`);
  }
}

/** Checks both parts, and makes the namespace absolute. */
export function nodeName(name: string, namespace = '/'): NodeName {
  const absolute = namespace.startsWith('/') ? namespace : `/${namespace}`;
  checkTokens('node name', name, [name]);
  if (absolute !== '/') checkTokens('namespace', namespace, absolute.slice(1).split('/'));
  return { name, namespace: absolute };
}

export function fullName({ name, namespace }: NodeName): string {
  return namespace.endsWith('/') ? namespace + name : `${namespace}/${name}`;
}

export function splitFullName(full: string): NodeName {
  const slash = full.lastIndexOf('/');
  return nodeName(full.slice(slash + 1), full.slice(0, Math.max(slash, 0)));
}

/** Makes a topic, service or action name absolute: `~` is the node, and `{node}` and `{ns}` are its parts. */
export function expandName(name: string, node: NodeName): string {
  let expanded = name
    .replace(/^~(?=\/|$)/, fullName(node))
    .replaceAll('{node}', node.name)
    .replace(/\{(?:ns|namespace)\}(\/?)/g, (_, slash: string) =>
      node.namespace === '/' ? '/' : node.namespace + slash,
    );
  if (!expanded.startsWith('/')) expanded = fullName({ name: expanded, namespace: node.namespace });
  checkTokens('ROS name', name, expanded.slice(1).split('/'));
  return expanded;
}

/** The ros2 tools leave these out unless asked. */
export function isHidden(name: string): boolean {
  return name.includes('/_');
}

export function ddsTopicName(channel: Channel, name: string): string {
  const [prefix, suffix] = affixes[channel];
  return prefix + name + suffix;
}

export function parseDdsTopicName(topicName: string): { channel: Channel; name: string } | undefined {
  for (const channel of ['topic', 'request', 'reply'] as const) {
    const [prefix, suffix] = affixes[channel];
    if (topicName.startsWith(`${prefix}/`) && topicName.endsWith(suffix)) {
      return { channel, name: topicName.slice(prefix.length, topicName.length - suffix.length) };
    }
  }
  return undefined;
}

/** `pkg/msg/Name` becomes `pkg::msg::dds_::Name_`. */
export function ddsTypeName(rosName: string): string {
  return rosName.replace(/\/(\w+)$/, '/dds_/$1_').replaceAll('/', '::');
}

/** The reverse of `ddsTypeName`. Any other name is returned as it is. */
export function rosTypeName(ddsName: string): string {
  return ddsName.replace(/^(\w+)::(\w+)::dds_::(\w+)_$/, '$1/$2/$3');
}
