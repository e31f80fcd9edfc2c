/** QoS policies alone, in the form that discovery gives them, for protocols that carry them elsewhere. */
import { isDeepStrictEqual } from 'node:util';
import { ParameterList } from '../messages/parameter-reader.js';
import { ParameterWriter } from '../messages/parameter-writer.js';
import { defaultPolicies, type EndpointPolicies } from '../policies.js';
import { readPolicies, writePolicies } from './policy-parameters.js';

export function encodePolicies(qos: Partial<EndpointPolicies>): Uint8Array {
  const list = new ParameterWriter();
  const given = Object.entries(qos).filter(([, value]) => value !== undefined);
  writePolicies(list, { ...defaultPolicies('writer'), ...Object.fromEntries(given) }, 'writer');
  return list.finish();
}

/** The policies that differ from a writer's defaults. Throws if the list is malformed. */
export function decodePolicies(payload: Uint8Array): Partial<EndpointPolicies> {
  const defaults = defaultPolicies('writer');
  const policies = Object.entries(readPolicies(new ParameterList(payload), 'writer', false));
  return Object.fromEntries(
    policies.filter(([name, value]) => !isDeepStrictEqual(value, defaults[name as keyof EndpointPolicies])),
  );
}
