/** The six services through which other nodes reach a node's parameters. */
import { messageOf } from '../../dcps/index.js';
import type { Message, MessageInit, RequestOf } from '../interfaces/typing.js';
import type { Node } from '../node.js';
import type { Parameters } from './parameters.js';
import { fromWire, toWire, typeNumber } from './value.js';

function descriptor(
  parameters: Parameters,
  name: string,
): MessageInit<Message<'rcl_interfaces/msg/ParameterDescriptor'>> {
  if (!parameters.has(name)) return { name };
  const {
    type,
    description = '',
    readOnly = false,
    dynamicTyping = false,
    range,
  } = parameters.describe(name);
  const ranges = range ? [{ from_value: range.from, to_value: range.to, step: range.step ?? 0 }] : [];
  const whole = (value: number): number =>
    Math.trunc(Math.max(Math.min(value, Number.MAX_SAFE_INTEGER), Number.MIN_SAFE_INTEGER));
  return {
    name,
    type: typeNumber(type),
    description,
    read_only: readOnly,
    dynamic_typing: dynamicTyping,
    floating_point_range: type === 'double' ? ranges : [],
    integer_range:
      type === 'integer'
        ? ranges.map((each) => ({
            from_value: whole(each.from_value),
            to_value: whole(each.to_value),
            step: whole(each.step),
          }))
        : [],
  };
}

function set(
  parameters: Parameters,
  changes: Message<'rcl_interfaces/msg/Parameter'>[],
): Message<'rcl_interfaces/msg/SetParametersResult'> {
  try {
    parameters.setAtomically(changes.map(({ name, value }) => ({ name, value: fromWire(value) })));
    return { successful: true, reason: '' };
  } catch (error) {
    return { successful: false, reason: messageOf(error) };
  }
}

/** `depth` counts the dotted parts below a prefix; 0 is any. */
function list(
  all: string[],
  { prefixes, depth }: RequestOf<'rcl_interfaces/srv/ListParameters'>,
): Message<'rcl_interfaces/msg/ListParametersResult'> {
  const shallow = (name: string): boolean => depth === 0n || name.split('.').length <= depth;
  const under = (name: string, prefix: string): boolean =>
    name === prefix || (name.startsWith(`${prefix}.`) && shallow(name.slice(prefix.length + 1)));
  const names = all.filter((name) =>
    prefixes.length === 0 ? shallow(name) : prefixes.some((prefix) => under(name, prefix)),
  );
  const groups = names
    .filter((name) => name.includes('.'))
    .map((name) => name.slice(0, name.lastIndexOf('.')));
  return { names, prefixes: [...new Set(groups)] };
}

export function serveParameters(node: Node): void {
  const { parameters } = node;
  const find = (name: string): ReturnType<Parameters['describe']> | undefined =>
    parameters.has(name) ? parameters.describe(name) : undefined;
  node.createService('rcl_interfaces/srv/DescribeParameters', '~/describe_parameters', ({ names }) => ({
    descriptors: names.map((name) => descriptor(parameters, name)),
  }));
  node.createService('rcl_interfaces/srv/GetParameterTypes', '~/get_parameter_types', ({ names }) => ({
    types: names.map((name) => typeNumber(find(name)?.type)),
  }));
  node.createService('rcl_interfaces/srv/GetParameters', '~/get_parameters', ({ names }) => ({
    values: names.map(find).map((parameter) => toWire(parameter?.value, parameter?.type)),
  }));
  node.createService('rcl_interfaces/srv/ListParameters', '~/list_parameters', (request) => ({
    result: list(parameters.names(), request),
  }));
  node.createService('rcl_interfaces/srv/SetParameters', '~/set_parameters', (request) => ({
    results: request.parameters.map((change) => set(parameters, [change])),
  }));
  node.createService(
    'rcl_interfaces/srv/SetParametersAtomically',
    '~/set_parameters_atomically',
    (request) => ({
      result: set(parameters, request.parameters),
    }),
  );
}
