/** What a URI and its properties say of a resource or selection. */
import {
  compileFilter,
  decodePolicies,
  encodePolicies,
  type EndpointData,
  type EndpointPolicies,
} from '../../../dcps/index.js';
import { parseIdl } from '../../../idl-compiler/index.js';
import { isOpaque, opaqueType, type TypeSupport } from '../../../xtypes/index.js';
import {
  checkMarkers,
  formatSelection,
  parseSelection,
  SCHEME,
  type Selection,
  type TypeSource,
} from '../../resources/index.js';
import { Status, type Nat, type Property } from '../wire/messages.js';
import { findProperty, numberProperty, PropertyId, propertyList, textProperty } from '../wire/properties.js';

/** A declaration cannot be accepted. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    readonly id: Nat,
    message: string,
  ) {
    super(message);
  }
}

export interface Description {
  /** As declared. */
  readonly text: string;
  readonly properties: Property[];
  readonly selection: Selection;
  /** Canonical. */
  readonly uri: string;
  readonly reliable: boolean;
  /** Opaque if only its name is known. */
  readonly type?: TypeSupport;
  readonly topic?: string;
  readonly qos: Partial<EndpointPolicies>;
}

const MAX_IDL_BYTES = 65_536;
const durabilities = ['volatile', 'transient', 'persistent'];

function typeOf(properties: Property[], types: TypeSource | undefined): TypeSupport | undefined {
  const name = textProperty(properties, PropertyId.typeName);
  const idl = textProperty(properties, PropertyId.idl);
  if (name === undefined) {
    if (idl !== undefined) throw new Error("the IDL property needs the type's name beside it");
    return undefined;
  }
  if (name === '' || Buffer.byteLength(name) > 256 || name.includes('\0'))
    throw new Error('the type name is not 1 to 256 bytes without NUL');
  if (idl !== undefined) {
    if (idl.length > MAX_IDL_BYTES) throw new Error(`the IDL is longer than ${MAX_IDL_BYTES} bytes`);
    return parseIdl(idl).get(name);
  }
  if (types?.has(name)) return types.get(name);
  return opaqueType(name, { keyed: numberProperty(properties, PropertyId.keyed) === 1 }) as TypeSupport;
}

/** Throws if it is ill-formed. zhe writes a path without the scheme, which is taken too. */
export function describe(text: string, properties: Property[], types?: TypeSource): Description {
  let selection = parseSelection(/^\s*\w+:\/\//.test(text) ? text : SCHEME + text);
  checkMarkers(selection);
  const policies = findProperty(properties, PropertyId.qos);
  const qos = policies ? decodePolicies(policies) : {};
  const code = numberProperty(properties, PropertyId.durability);
  if (code !== undefined && code >= durabilities.length)
    throw new Error(`the durability ${code} is none of 0, 1 and 2`);
  const durability = code === undefined ? qos.durability : durabilities[code];
  if (durability === 'transient' || durability === 'persistent') {
    if (selection.markers.some((marker) => marker !== durability))
      throw new Error(`its properties make it ${durability}, and its marker does not`);
    selection = { ...selection, markers: [durability] };
  }
  const type = typeOf(properties, types);
  if (type && !isOpaque(type) && selection.predicate !== undefined)
    compileFilter(type.type, selection.predicate);
  const reliable =
    (numberProperty(properties, PropertyId.reliability) ?? Number(qos.reliability !== 'best-effort')) !== 0;
  const topic = textProperty(properties, PropertyId.topic);
  return { text, properties, selection, uri: formatSelection(selection), reliable, type, topic, qos };
}

/** As `describe`, for a declaration. */
export function describeDeclared(id: Nat, ...args: Parameters<typeof describe>): Description {
  try {
    return describe(...args);
  } catch (error) {
    throw new Refusal(Status.invalid, id, (error as Error).message);
  }
}

/** A DDS endpoint as the properties of its resource. */
export function propertiesOf({ typeName, keyed, topicName, qos }: EndpointData): Property[] {
  return propertyList({
    reliability: Number(qos.reliability === 'reliable'),
    durability: Math.max(0, durabilities.indexOf(qos.durability)),
    typeName,
    keyed: Number(keyed),
    topic: topicName,
    qos: encodePolicies(qos),
  });
}
