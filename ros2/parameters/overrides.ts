/** The values that `-p` and `--params-file` give to a node's parameters. */
import { readFileSync } from 'node:fs';
import { messageOf } from '../../dcps/index.js';
import { appliesTo, type RosArguments } from '../arguments.js';
import { RosError } from '../errors.js';
import { fullName, type NodeName } from '../names.js';
import { parseParameterValue, parseYaml } from './value.js';

const isMapping = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Uint8Array);

/** Nested mappings give dotted names. */
function flatten(tree: Record<string, unknown>, prefix = ''): [string, unknown][] {
  return Object.entries(tree).flatMap(([key, value]) =>
    isMapping(value) ? flatten(value, `${prefix}${key}.`) : [[prefix + key, value] as [string, unknown]],
  );
}

/** `*` stands for one token of the node's full name, and `**` for any number. */
function matches(pattern: string[], tokens: string[]): boolean {
  const [first, ...rest] = pattern;
  if (first === undefined) return tokens.length === 0;
  if (first === '**')
    return matches(rest, tokens) || (tokens.length > 0 && matches(pattern, tokens.slice(1)));
  return tokens.length > 0 && (first === '*' || first === tokens[0]) && matches(rest, tokens.slice(1));
}

const tokensOf = (name: string): string[] => name.split('/').filter(Boolean);

function fromFile(path: string, node: NodeName): [string, unknown][] {
  const walk = (tree: unknown, pattern: string[]): [string, unknown][] => {
    if (!isMapping(tree))
      throw new RosError(`In ${path}, /${pattern.join('/')} is not under a node's ros__parameters.`);
    return Object.entries(tree).flatMap(([key, value]) => {
      if (key !== 'ros__parameters') return walk(value, [...pattern, ...tokensOf(key)]);
      return isMapping(value) && matches(pattern, tokensOf(fullName(node))) ? flatten(value) : [];
    });
  };
  let text: string;
  try {
    text = readFileSync(path, 'utf8');
  } catch (error) {
    throw new RosError(`Cannot read the parameter file: ${messageOf(error)}`);
  }
  return walk(parseYaml(text, path) ?? {}, []);
}

export function parameterOverrides(
  node: NodeName,
  sources: RosArguments['parameters'],
): [name: string, value: unknown][] {
  return sources.flatMap((source): [string, unknown][] => {
    if (typeof source === 'string') return fromFile(source, node);
    return appliesTo(source, node.name) ? [[source.from, parseParameterValue(source.to)]] : [];
  });
}
