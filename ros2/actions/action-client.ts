import { randomUUID } from 'node:crypto';
import { AlreadyClosedError, endOfTurn, messageOf, type WaitOptions } from '../../dcps/index.js';
import { RosError, suggestion } from '../errors.js';
import type { Host } from '../host.js';
import type { ActionSupport } from '../interfaces/derived-types.js';
import type { Message, MessageInit, RequestOf, ResponseOf } from '../interfaces/typing.js';
import type { Time } from '../logger.js';
import { Client } from '../services/client.js';
import { Subscription } from '../topics/subscription.js';
import { unlessAborted, Waits } from '../waiting.js';
import {
  FEEDBACK_DEPTH,
  goalStatuses,
  idOf,
  partName,
  uuidOf,
  type GoalStatus,
  type Uuid,
} from './protocol.js';

/** The server did not accept a goal. */
export class GoalRejectedError extends RosError {
  override name = 'GoalRejectedError';
}

/** How a goal ended. */
export interface GoalOutcome<Result> {
  status: GoalStatus;
  result: Result;
}

/** A goal that the server accepted. */
export interface ClientGoal<Result> {
  /** 32 hex digits. */
  readonly id: string;
  /** As the server last reported it. */
  readonly status: GoalStatus;
  /** Resolves when the goal ends, in whichever way. A timeout ends the wait and leaves the goal running. */
  result(options?: WaitOptions): Promise<GoalOutcome<Result>>;
  /** Asks the server to cancel, and resolves with whether it agreed. */
  cancel(options?: WaitOptions): Promise<boolean>;
}

/** The timeout and signal cover finding the server and its accepting the goal. */
export interface SendGoalOptions<Feedback> extends WaitOptions {
  onFeedback?(feedback: Feedback): void;
}

interface GoalState<Feedback> {
  status: GoalStatus;
  onFeedback?(feedback: Feedback): unknown;
}

type CancelGoal = 'action_msgs/srv/CancelGoal';

/** Sends goals to an action server. */
export class ActionClient<Goal, Result, Feedback> {
  /** The absolute name, after remapping. */
  readonly name: string;
  readonly #host: Host;
  readonly #type: ActionSupport;
  readonly #waits: Waits;
  readonly #goals = new Map<string, GoalState<Feedback>>();
  readonly #feedback: Subscription<unknown>;
  readonly #status: Subscription<Message<'action_msgs/msg/GoalStatusArray'>>;
  readonly #sendGoal: Client<unknown, { accepted: boolean; stamp: Time }>;
  readonly #getResult: Client<{ goal_id: Uuid }, { status: number; result: Result }>;
  readonly #cancelGoal: Client<RequestOf<CancelGoal>, ResponseOf<CancelGoal>>;

  /** @internal */
  constructor(host: Host, type: ActionSupport, name: string) {
    const { interfaces } = host.context;
    this.name = name;
    this.#host = host;
    this.#type = type;
    this.#waits = new Waits(host.clock);
    const onFeedback = (message: unknown): void => {
      const { goal_id, feedback } = message as { goal_id: Uuid; feedback: Feedback };
      void this.#giveFeedback(this.#goals.get(idOf(goal_id)), feedback);
    };
    const onStatus = ({ status_list }: Message<'action_msgs/msg/GoalStatusArray'>): void => {
      for (const { goal_info, status } of status_list) {
        const goal = this.#goals.get(idOf(goal_info.goal_id));
        if (goal) goal.status = goalStatuses[status] ?? 'unknown';
      }
    };
    this.#feedback = new Subscription(
      host,
      type.feedbackMessage,
      partName(name, 'feedback'),
      onFeedback,
      FEEDBACK_DEPTH,
    );
    this.#status = new Subscription(
      host,
      interfaces.message('action_msgs/msg/GoalStatusArray'),
      partName(name, 'status'),
      onStatus,
      'action-status',
    );
    this.#getResult = new Client(host, type.getResult, partName(name, 'get_result'));
    this.#cancelGoal = new Client(
      host,
      interfaces.service('action_msgs/srv/CancelGoal'),
      partName(name, 'cancel_goal'),
    );
    this.#sendGoal = new Client(host, type.sendGoal, partName(name, 'send_goal'));
    host.adopt(this);
  }

  /** Resolves once a goal can be sent. `sendGoal` waits for that by itself. */
  waitForServer(options: WaitOptions = {}): Promise<void> {
    return this.#waits.limit(
      options,
      () => this.#whySilent(),
      (signal) => this.#connect(signal),
    );
  }

  /** Resolves once the server has accepted the goal; rejects with a `GoalRejectedError` if it does not. */
  async sendGoal(
    goal?: MessageInit<Goal>,
    { onFeedback, ...options }: SendGoalOptions<Feedback> = {},
  ): Promise<ClientGoal<Result>> {
    const id = randomUUID().replaceAll('-', '');
    const request = { goal_id: uuidOf(id), goal: this.#type.goal.create(goal) };
    // Feedback can arrive with the acceptance, and waits until the caller has the goal in hand.
    const early: Feedback[] = [];
    const hold = (feedback: Feedback): unknown => early.push(feedback) > FEEDBACK_DEPTH && early.shift();
    const state: GoalState<Feedback> = { status: 'accepted', onFeedback: hold };
    this.#goals.set(id, state);
    try {
      const { accepted } = await this.#waits.limit(
        options,
        () => this.#whySilent(),
        async (signal) => {
          await this.#connect(signal);
          return this.#sendGoal.call(request, { signal });
        },
      );
      if (!accepted) throw new GoalRejectedError(`${this.name} rejected the goal.`);
    } catch (error) {
      this.#goals.delete(id);
      throw error;
    }
    const released = endOfTurn(this.#host.clock).then(() => {
      state.onFeedback = onFeedback;
      for (const feedback of early.splice(0)) void this.#giveFeedback(state, feedback);
    });
    // Asked for at once, since a server keeps a result only for a while.
    const outcome = this.#getResult
      .call({ goal_id: request.goal_id })
      // A quick server answers within this turn, and must not overtake the feedback that waits.
      .finally(() => released)
      .then(({ status, result }) => ({ status: (state.status = goalStatuses[status] ?? 'unknown'), result }))
      .finally(() => this.#goals.delete(id));
    // A failure reaches those who ask for the result.
    outcome.catch(() => {});
    return {
      id,
      get status() {
        return state.status;
      },
      result: (wait = {}) =>
        this.#waits.limit(
          wait,
          () => `goal ${id} of ${this.name} has not ended.`,
          (signal) => unlessAborted(outcome, signal),
        ),
      cancel: async (wait) => (await this.#cancel({ goal_id: request.goal_id }, wait)).includes(id),
    };
  }

  /** Asks the server to cancel every goal, other clients' too. Resolves with the ids that it agreed to. */
  cancelAll(options?: WaitOptions): Promise<string[]> {
    return this.#cancel({}, options);
  }

  /** Goals keep running on the server. */
  async close(): Promise<void> {
    this.#waits.close(new AlreadyClosedError(`The client of ${this.name}`));
    await Promise.all(
      [this.#sendGoal, this.#getResult, this.#cancelGoal, this.#feedback, this.#status].map((part) =>
        part.close(),
      ),
    );
    await this.#host.release(this);
  }

  async #giveFeedback(goal: GoalState<Feedback> | undefined, feedback: Feedback): Promise<void> {
    try {
      await goal?.onFeedback?.(feedback);
    } catch (error) {
      this.#host.report(`The feedback callback of ${this.name} failed: ${messageOf(error)}`);
    }
  }

  async #connect(signal: AbortSignal): Promise<void> {
    for (const client of [this.#sendGoal, this.#getResult, this.#cancelGoal])
      await client.waitForService({ signal });
    await this.#feedback.waitForPublishers({ signal });
  }

  async #cancel(goal_info: { goal_id?: Uuid }, options?: WaitOptions): Promise<string[]> {
    const { goals_canceling } = await this.#cancelGoal.call({ goal_info }, options);
    return goals_canceling.map(({ goal_id }) => idOf(goal_id));
  }

  #whySilent(): string {
    const servers = this.#host.context.graph
      .endpoints()
      .filter((endpoint) => endpoint.kind === 'action-server');
    const server = servers.find(({ name }) => name === this.name);
    if (!server)
      return `no node serves the action ${this.name}.${suggestion(
        this.name,
        servers.map(({ name }) => name),
      )}`;
    return server.type === this.#type.name
      ? `${this.name} did not answer.`
      : `${this.name} is served as ${server.type}, not as ${this.#type.name}.`;
  }
}
