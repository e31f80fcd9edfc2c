/** The `--ros-args` part of a command line, as `ros2 run` and launch files pass it. */
import { RosError, suggestion } from './errors.js';
import { expandName, nodeName, type NodeName } from './names.js';

/** `[node:]from:=to`, which is also the form of a parameter's `[node:]name:=value`. */
export interface Rule {
  node?: string;
  only?: 'topic' | 'service';
  from: string;
  to: string;
}

export interface RosArguments {
  remaps: Rule[];
  /** Rules and the paths of files, in order: a later one wins. */
  parameters: (Rule | string)[];
  /** `from` is a logger's name, or empty for all. */
  logLevels: Rule[];
  enclave?: string;
  rosout?: boolean;
  console?: boolean;
}

export function parseRule(text: string): Rule {
  const match = /^(?:(\w+):(?!\/\/|=))?(?:ros(topic|service):\/\/)?([^:]+):=(.*)$/s.exec(text);
  if (!match) throw new RosError(`${JSON.stringify(text)} is not of the form name:=value.`);
  return { node: match[1], only: match[2] as Rule['only'], from: match[3], to: match[4] };
}

const switches = ['rosout-logs', 'stdout-logs', 'external-lib-logs'].flatMap((name) => [
  `--enable-${name}`,
  `--disable-${name}`,
]);
const valued = [
  '-r',
  '--remap',
  '-p',
  '--param',
  '--params-file',
  '--log-level',
  '-e',
  '--enclave',
  '--log-config-file',
  '--log-file-name',
];

export function parseRosArguments(args: readonly string[]): RosArguments {
  const parsed: RosArguments = { remaps: [], parameters: [], logLevels: [] };
  let inside = false;
  for (let index = 0; index < args.length; index++) {
    const flag = args[index];
    if (flag === '--ros-args' || flag === '--') inside = flag === '--ros-args';
    else if (!inside) continue;
    else if (flag.endsWith('able-rosout-logs')) parsed.rosout = flag.startsWith('--enable');
    else if (flag.endsWith('able-stdout-logs')) parsed.console = flag.startsWith('--enable');
    else if (valued.includes(flag)) {
      if (++index === args.length) throw new RosError(`The ROS argument ${flag} needs a value.`);
      const value = args[index];
      if (flag === '-r' || flag === '--remap') parsed.remaps.push(parseRule(value));
      else if (flag === '-p' || flag === '--param') parsed.parameters.push(parseRule(value));
      else if (flag === '--params-file') parsed.parameters.push(value);
      else if (flag === '-e' || flag === '--enclave') parsed.enclave = value;
      else if (flag === '--log-level')
        parsed.logLevels.push(value.includes(':=') ? parseRule(value) : { from: '', to: value });
    } else if (!switches.includes(flag)) {
      throw new RosError(`${flag} is not a ROS argument.${suggestion(flag, [...valued, ...switches])}`);
    }
  }
  return parsed;
}

export function appliesTo(rule: Rule, name: string): boolean {
  return rule.node === undefined || rule.node === name;
}

/** As in rcl, the first rule that fits wins, and the name is settled before the namespace. */
export function remapNode(given: NodeName, rules: readonly Rule[]): NodeName {
  const name =
    rules.find((rule) => /^__(node|name)$/.test(rule.from) && appliesTo(rule, given.name))?.to ?? given.name;
  const namespace = rules.find((rule) => rule.from === '__ns' && appliesTo(rule, name))?.to;
  return nodeName(name, namespace ?? given.namespace);
}

/** Expands the rules that rename this node's topics, services and actions. */
export function nameRules(node: NodeName, rules: readonly Rule[]): Rule[] {
  return rules
    .filter((rule) => !/^__(node|name|ns)$/.test(rule.from) && appliesTo(rule, node.name))
    .map((rule) => ({ only: rule.only, from: expandName(rule.from, node), to: expandName(rule.to, node) }));
}
