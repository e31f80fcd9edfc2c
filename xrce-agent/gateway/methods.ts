/** What a page can call. The order of a signature is that of positional parameters. */
import { checkReaderOptions, DdsError, FilterError } from '../../dcps/index.js';
import { resolve, SampleError, type TypeSupport } from '../../xtypes/index.js';
import { UriError, type ResourceSample } from '../resources/index.js';
import { ErrorCode, GatewayError, type GatewayInfo } from './browser/protocol.js';
import type { Dispatch } from './json-rpc.js';
import { describeNetwork } from './network.js';
import type { Address, Mailbox } from './outbox.js';
import type { EndpointPlan, PageEndpoint } from './page-endpoint.js';
import { PageReader } from './page-reader.js';
import { PageWriter, type Change } from './page-writer.js';
import type { Page, Services } from './page.js';
import * as p from './params.js';
import { sampleJson, sampleNotice } from './samples.js';

interface Call extends Services {
  page: Page;
  /** As `Page.add`. The notifications start after the response. */
  add(...args: Parameters<Page['add']>): Address;
}

type Method = (call: Call, params: object) => unknown;

const MAX_SAMPLES = 10_000;
const timeout = p.optional(p.whole(0, 60_000));
const type = p.optional(p.text);
const qos = p.optional(p.qos);
const flag = p.optional(p.flag);
const id = p.whole(1);
const endpointSignature = { topic: p.text, type, qos, anyVariant: flag };

function method<S extends p.Signature>(
  signature: S,
  run: (call: Call, params: p.Params<S>) => unknown,
): Method {
  return (call, params) => run(call, p.readParams(signature, params));
}

function writing(inner: Method): Method {
  return (call, params) => {
    if (call.readOnly) throw new GatewayError(ErrorCode.readOnly, 'The gateway is read-only');
    return inner(call, params);
  };
}

function typeNamed({ space }: Call, name: string | undefined): TypeSupport | undefined {
  if (name === undefined) return undefined;
  const { types } = space.view.options;
  if (types?.has(name)) return types.get(name);
  throw p.invalidParams(`the gateway has no type ${JSON.stringify(name)}: give it one with --idl`);
}

/** A selection takes its partitions from its path, so this policy would be overruled or find nothing. */
function withoutPartition(given: p.PageQos | undefined): p.PageQos | undefined {
  if (given?.partition === undefined) return given;
  throw p.invalidParams('the partition goes in the path, as in xrce://PARTITION/TOPIC');
}

async function discoverType({ space }: Call, topic: string): Promise<TypeSupport> {
  await space.discovered();
  const endpoints = space.participant.discovery.endpoints(topic);
  const witness = endpoints.find(({ typeInformation }) => typeInformation) ?? endpoints.at(0);
  if (!witness) throw new Error(`the topic ${JSON.stringify(topic)} has no endpoint to show its type`);
  return space.view.typeOf(witness);
}

async function planOf(call: Call, params: p.Params<typeof endpointSignature>): Promise<EndpointPlan> {
  const { topic, qos = {}, anyVariant = false } = params;
  const type = typeNamed(call, params.type) ?? (await discoverType(call, topic));
  const model = resolve(type.type);
  if (anyVariant && (model.kind !== 'struct' || model.extensibility !== 'appendable')) {
    throw p.invalidParams(`"anyVariant" needs an appendable struct, which ${type.name} is not`);
  }
  return { topic, type, qos, anyVariant };
}

function changing(kind: Change): Method {
  return writing(
    method({ endpoint: id, value: p.anything }, ({ page }, { endpoint, value }) => {
      const writer = page.find('endpoint', endpoint);
      if (!(writer instanceof PageWriter)) throw p.invalidParams(`the endpoint ${endpoint} is a reader`);
      return writer.change(kind, value);
    }),
  );
}

const methods: Record<string, Method> = {
  info: method({}, ({ space: { participant }, readOnly }): GatewayInfo => {
    return { domainId: participant.domainId, participant: participant.guid, readOnly };
  }),

  list: method({ selection: p.optional(p.text) }, async ({ space }, { selection }) => {
    await space.discovered();
    return space.list(selection);
  }),

  get: method(
    { selection: p.text, type, timeout, maxSamples: p.optional(p.whole(1, MAX_SAMPLES)) },
    (call, { selection, type, timeout, maxSamples = MAX_SAMPLES }) =>
      call.page.borrow(async (signal) => {
        const { space } = call;
        const samples = await space.get(selection, {
          type: typeNamed(call, type),
          timeout,
          maxSamples,
          signal,
        });
        return samples.map((sample) => sampleJson(sample, space.participant.clock.wallClock()));
      }),
  ),

  put: writing(
    method(
      {
        resource: p.text,
        value: p.anything,
        type,
        qos,
        dispose: flag,
        waitFor: p.optional(p.whole(0)),
        timeout,
      },
      async (call, { resource, value, type, qos, ...options }) => {
        const chosen = { type: typeNamed(call, type), qos: withoutPartition(qos) };
        return { readers: await call.space.put(resource, value, { ...options, ...chosen, json: true }) };
      },
    ),
  ),

  subscribe: method(
    { selection: p.text, type, qos, invalid: flag },
    (call, { selection, type, qos, invalid }) =>
      call.add('subscription', (post) => {
        const { space } = call;
        // Its readers come with the writers, too late to refuse the call.
        checkReaderOptions(qos ?? {});
        const listener = (sample: ResourceSample): void => {
          const notice = sampleNotice(sample, () => space.participant.clock.wallClock());
          if (notice) post(notice);
        };
        return space.subscribe(selection, listener, {
          type: typeNamed(call, type),
          qos: withoutPartition(qos),
          invalid,
        });
      }),
  ),

  unsubscribe: method({ subscription: id }, ({ page }, { subscription }) =>
    page.remove('subscription', subscription).then(() => true),
  ),

  watchNetwork: method({}, ({ add, matches }) =>
    add('subscription', (post) => {
      let told = '';
      const tell = (): void => {
        const network = describeNetwork(matches);
        const text = JSON.stringify(network);
        if (text !== told) post({ method: 'network', key: '', bytes: text.length, params: () => network });
        told = text;
      };
      tell();
      return { close: matches.onChange(tell) };
    }),
  ),

  createWriter: writing(
    method(endpointSignature, async (call, params) => {
      const plan = await planOf(call, params);
      return call.add('endpoint', (post) => new PageWriter(call.matches, plan, post));
    }),
  ),

  createReader: method({ ...endpointSignature, filter: p.optional(p.text) }, async (call, params) => {
    const { separator } = call.space.view;
    const plan = { ...(await planOf(call, params)), filter: params.filter ?? '', separator };
    return call.add('endpoint', (post) => new PageReader(call.matches, plan, post));
  }),

  write: changing('write'),
  dispose: changing('dispose'),
  unregister: changing('unregisterInstance'),

  updateEndpoint: method(
    { endpoint: id, qos, filter: p.optional(p.text) },
    ({ page }, { endpoint, qos, filter }) =>
      (page.find('endpoint', endpoint) as PageEndpoint).update(qos, filter),
  ),

  deleteEndpoint: method({ endpoint: id }, ({ page }, { endpoint }) =>
    page.remove('endpoint', endpoint).then(() => true),
  ),
};

function codeOf(error: Error): number {
  if (error instanceof UriError || error instanceof FilterError || error instanceof SampleError) {
    return ErrorCode.invalidParams;
  }
  if (!(error instanceof DdsError))
    return error instanceof TypeError ? ErrorCode.internalError : ErrorCode.failed;
  if (error.code === 'timeout') return ErrorCode.timeout;
  if (error.code === 'out-of-resources') return ErrorCode.limit;
  return /parameter|policy/.test(error.code) ? ErrorCode.invalidParams : ErrorCode.failed;
}

function rethrow(error: Error): never {
  throw error instanceof GatewayError ? error : new GatewayError(codeOf(error), error.message);
}

/** Serves the calls of one message. `made` collects the mailboxes to open once it is answered. */
export function dispatcher(page: Page, made: Mailbox[]): Dispatch {
  const add: Call['add'] = (kind, create) => {
    const mailbox = page.add(kind, create);
    made.push(mailbox);
    return mailbox.address;
  };
  const call = { ...page.services, page, add };
  return (name, params) => {
    if (!Object.hasOwn(methods, name)) {
      const known = Object.keys(methods).join(', ');
      const message = `Method not found: ${JSON.stringify(name.slice(0, 100))} is none of ${known}`;
      throw new GatewayError(ErrorCode.methodNotFound, message);
    }
    try {
      const result = methods[name](call, params);
      return result instanceof Promise ? result.catch(rethrow) : result;
    } catch (error) {
      return rethrow(error as Error);
    }
  };
}
