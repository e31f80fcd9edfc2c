import type { WaitOptions } from '../../dcps/index.js';
import { RosError } from '../errors.js';
import type { Message, MessageInit, RequestOf, ResponseOf } from '../interfaces/typing.js';
import type { Node } from '../node.js';
import type { Client } from '../services/client.js';
import { fromWire, toWire, type ParameterValue } from './value.js';

/** Reads and changes the parameters of another node. */
export class ParameterClient {
  /** The full name of that node. */
  readonly target: string;
  readonly #node: Node;
  readonly #clients = new Map<string, Client<unknown, unknown>>();

  /** @internal */
  constructor(node: Node, target: string) {
    this.#node = node;
    this.target = target;
  }

  async list(options?: WaitOptions): Promise<string[]> {
    return (await this.#call('rcl_interfaces/srv/ListParameters', 'list_parameters', {}, options)).result
      .names;
  }

  /** Undefined if the parameter is not declared or has no value. */
  async get(name: string, options?: WaitOptions): Promise<ParameterValue | undefined> {
    const { values } = await this.#call(
      'rcl_interfaces/srv/GetParameters',
      'get_parameters',
      { names: [name] },
      options,
    );
    return values.map(fromWire)[0];
  }

  async describe(
    name: string,
    options?: WaitOptions,
  ): Promise<Message<'rcl_interfaces/msg/ParameterDescriptor'> | undefined> {
    const { descriptors } = await this.#call(
      'rcl_interfaces/srv/DescribeParameters',
      'describe_parameters',
      { names: [name] },
      options,
    );
    return descriptors.find((descriptor) => descriptor.type !== 0 || descriptor.dynamic_typing);
  }

  /** Rejects with the node's reason if it refuses. An integer is a `bigint`. */
  async set(name: string, value: ParameterValue, options?: WaitOptions): Promise<void> {
    const parameters = [{ name, value: toWire(value) }];
    this.#check(
      (await this.#call('rcl_interfaces/srv/SetParameters', 'set_parameters', { parameters }, options))
        .results[0],
    );
  }

  /** Makes all the changes or none. */
  async setAtomically(values: Record<string, ParameterValue>, options?: WaitOptions): Promise<void> {
    const parameters = Object.entries(values).map(([name, value]) => ({ name, value: toWire(value) }));
    this.#check(
      (
        await this.#call(
          'rcl_interfaces/srv/SetParametersAtomically',
          'set_parameters_atomically',
          { parameters },
          options,
        )
      ).result,
    );
  }

  async close(): Promise<void> {
    await Promise.all([...this.#clients.values()].map((client) => client.close()));
  }

  #check(result?: Message<'rcl_interfaces/msg/SetParametersResult'>): void {
    if (!result?.successful)
      throw new RosError(`${this.target} refused the change: ${result?.reason || 'it gave no reason.'}`);
  }

  #call<Type extends string>(
    type: Type,
    service: string,
    request: MessageInit<RequestOf<Type>>,
    options?: WaitOptions,
  ): Promise<ResponseOf<Type>> {
    const client =
      this.#clients.get(service) ??
      (this.#node.createClient(type, `${this.target}/${service}`) as Client<unknown, unknown>);
    this.#clients.set(service, client);
    return client.call(request, options) as Promise<ResponseOf<Type>>;
  }
}
