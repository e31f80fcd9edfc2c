/** How the name or type support given for an interface decides the TypeScript types of its values. */
import type { TypeSupport } from '../../xtypes/index.js';
import type { StandardActions, StandardMessages, StandardServices } from './standard-types.js';

/** What may be given for a message: any of its fields, at any depth, with plain arrays for typed ones. */
export type MessageInit<T> = T extends BigInt64Array | BigUint64Array
  ? T | readonly (bigint | number)[]
  : T extends ArrayBufferView
    ? T | readonly number[]
    : T extends bigint
      ? bigint | number
      : T extends readonly (infer Element)[]
        ? readonly MessageInit<Element>[]
        : T extends object
          ? { [Field in keyof T]?: MessageInit<T[Field]> }
          : T;

type AnySupport = TypeSupport<unknown, never>;
/** Any name is allowed, and editors still offer the standard ones. */
type NameIn<Table> = keyof Table | (string & {});
/** The fields of an interface that is loaded at run time. */
type Fields = Record<string, unknown>;

/** A name such as `geometry_msgs/msg/Twist`, or compiled type support. */
export type MessageType = NameIn<StandardMessages> | AnySupport;
/** A name such as `std_srvs/srv/Trigger`, or compiled type support for its two parts. */
export type ServiceType = NameIn<StandardServices> | { request: AnySupport; response: AnySupport };
/** A name such as `example_interfaces/action/Fibonacci`, or compiled type support for its three parts. */
export type ActionType =
  NameIn<StandardActions> | { goal: AnySupport; result: AnySupport; feedback: AnySupport };

type Supported<Support> = Support extends TypeSupport<infer T, never> ? T : Fields;
type Part<Table, Type, Name extends string> = Type extends keyof Table
  ? Table[Type][Name & keyof Table[Type]]
  : Type extends Record<Name, infer Support>
    ? Supported<Support>
    : Fields;

/** A whole message of a type, as in `Message<'sensor_msgs/msg/Imu'>`. */
export type Message<Type> = Type extends keyof StandardMessages ? StandardMessages[Type] : Supported<Type>;
/** The request of a service type. */
export type RequestOf<Type> = Part<StandardServices, Type, 'request'>;
/** The response of a service type. */
export type ResponseOf<Type> = Part<StandardServices, Type, 'response'>;
/** The goal of an action type. */
export type GoalOf<Type> = Part<StandardActions, Type, 'goal'>;
/** The result of an action type. */
export type ResultOf<Type> = Part<StandardActions, Type, 'result'>;
/** The feedback of an action type. */
export type FeedbackOf<Type> = Part<StandardActions, Type, 'feedback'>;
