import { messageOf } from '../../dcps/index.js';
import type { TypeSupport } from '../../xtypes/index.js';
import { checkOptions } from '../errors.js';
import type { Host } from '../host.js';
import type { ActionSupport } from '../interfaces/derived-types.js';
import type { Message, MessageInit, RequestOf, ResponseOf } from '../interfaces/typing.js';
import type { Time } from '../logger.js';
import { Service, type RequestInfo } from '../services/service.js';
import { Publisher } from '../topics/publisher.js';
import {
  cancelCodes,
  FEEDBACK_DEPTH,
  goalStatuses,
  idOf,
  partName,
  uuidOf,
  type GoalStatus,
  type Uuid,
} from './protocol.js';

/** A goal, as the function that executes it sees it. */
export interface ServerGoal<Goal, Feedback> {
  /** 32 hex digits. */
  readonly id: string;
  readonly request: Goal;
  /** Aborted when a cancel request is accepted, and when the server closes. */
  readonly signal: AbortSignal;
  publishFeedback(feedback: MessageInit<Feedback>): Promise<void>;
  /** Makes the goal end as `aborted`, with the result that is then returned. */
  abort(): void;
}

/** Returning ends the goal as `succeeded` and throwing as `aborted`; after a cancel, either gives `canceled`. */
export type GoalExecutor<Goal, Result, Feedback> = (
  goal: ServerGoal<Goal, Feedback>,
) => MessageInit<Result> | void | Promise<MessageInit<Result> | void>;

/** Which goals and cancel requests an action server accepts: by default, all. */
export interface ActionServerOptions<Goal> {
  acceptGoal?(request: Goal): boolean | Promise<boolean>;
  acceptCancel?(goal: { id: string; request: Goal }): boolean;
  /** How long a result is kept for clients to fetch; 10 000 ms by default. */
  resultTimeout?: number;
  /** Goals are rejected while this many are running; 500 by default. As many results are kept. */
  maxGoals?: number;
}

interface GoalState {
  id: string;
  request: unknown;
  stamp: Time;
  status: GoalStatus;
  controller: AbortController;
  result: Promise<unknown>;
  expiry?: { cancel(): void };
}

type CancelGoal = 'action_msgs/srv/CancelGoal';

/** The longest that a goal waits for its client to hear feedback, before it starts and before it ends. */
const FEEDBACK_WAIT = 500;

const isOver = (goal: GoalState): boolean =>
  goalStatuses.indexOf(goal.status) >= goalStatuses.indexOf('succeeded');
const isUpTo = (a: Time, b: Time): boolean => a.sec < b.sec || (a.sec === b.sec && a.nanosec <= b.nanosec);

/** Serves an action. Goals run side by side. */
export class ActionServer {
  /** The absolute name, after remapping. */
  readonly name: string;
  readonly #host: Host;
  readonly #type: ActionSupport;
  readonly #now: () => Time;
  readonly #execute: GoalExecutor<unknown, unknown, unknown>;
  readonly #options: ActionServerOptions<unknown>;
  readonly #goals = new Map<string, GoalState>();
  readonly #feedback: Publisher<unknown>;
  readonly #status: Publisher<Message<'action_msgs/msg/GoalStatusArray'>>;
  readonly #services: Service[];
  #statusDue = false;
  #closed = false;

  /** @internal */
  constructor(
    host: Host,
    type: ActionSupport,
    name: string,
    now: () => Time,
    execute: GoalExecutor<never, unknown, never>,
    options: ActionServerOptions<never> = {},
  ) {
    checkOptions('An action server', options, ['acceptGoal', 'acceptCancel', 'resultTimeout', 'maxGoals']);
    const { interfaces } = host.context;
    this.name = name;
    this.#host = host;
    this.#type = type;
    this.#now = now;
    this.#execute = execute as GoalExecutor<unknown, unknown, unknown>;
    this.#options = options;
    this.#feedback = new Publisher(host, type.feedbackMessage, partName(name, 'feedback'), FEEDBACK_DEPTH);
    this.#status = new Publisher(
      host,
      interfaces.message('action_msgs/msg/GoalStatusArray'),
      partName(name, 'status'),
      'action-status',
    );
    const cancelGoal = interfaces.service('action_msgs/srv/CancelGoal');
    this.#services = [
      new Service(
        host,
        type.getResult,
        partName(name, 'get_result'),
        ({ goal_id }: { goal_id: Uuid }) => this.#result(goal_id),
        { maxPending: 2 * this.#maxGoals },
      ),
      new Service(host, cancelGoal, partName(name, 'cancel_goal'), (request: RequestOf<CancelGoal>) =>
        this.#cancel(request),
      ),
      new Service(
        host,
        type.sendGoal,
        partName(name, 'send_goal'),
        (request: { goal_id: Uuid; goal: unknown }, info) =>
          this.#accept(idOf(request.goal_id), request.goal, info),
      ),
    ];
    host.adopt(this);
  }

  /** Aborts the signals of running goals, and does not wait for them. */
  async close(): Promise<void> {
    this.#closed = true;
    for (const goal of this.#goals.values()) {
      goal.expiry?.cancel();
      if (!isOver(goal)) goal.controller.abort();
    }
    await Promise.all([...this.#services, this.#feedback, this.#status].map((part) => part.close()));
    await this.#host.release(this);
  }

  get #maxGoals(): number {
    return this.#options.maxGoals ?? 500;
  }

  async #accept(
    id: string,
    request: unknown,
    info: RequestInfo,
  ): Promise<{ accepted: boolean; stamp?: Time }> {
    let wanted = false;
    try {
      wanted = (await this.#options.acceptGoal?.(request)) ?? this.#options.acceptGoal === undefined;
    } catch (error) {
      this.#host.report(`${this.name} rejected a goal, because acceptGoal failed: ${messageOf(error)}`);
    }
    if (!wanted || this.#goals.has(id) || this.#closed) return { accepted: false };
    const over = [...this.#goals.values()].filter(isOver);
    if (this.#goals.size - over.length >= this.#maxGoals) {
      this.#host.context.warn(
        'ros-goals',
        `${this.name} rejects goals while ${this.#maxGoals} are running; maxGoals raises that.`,
      );
      return { accepted: false };
    }
    if (over.length >= this.#maxGoals) this.#forget(over[0]);
    // Clients drop the feedback of a goal that they do not yet know to be accepted.
    const result = new Promise<void>((resolve) => (info.afterReply = resolve)).then(() =>
      this.#run(goal, info.client),
    );
    const goal: GoalState = {
      id,
      request,
      stamp: this.#now(),
      status: 'accepted',
      controller: new AbortController(),
      result,
    };
    this.#goals.set(id, goal);
    this.#publishStatus();
    return { accepted: true, stamp: goal.stamp };
  }

  async #run(goal: GoalState, client: string): Promise<unknown> {
    const { writer } = this.#feedback;
    const {
      id,
      request,
      controller: { signal },
    } = goal;
    const listeners = writer
      .matchedReaders()
      .filter((reader) => client.startsWith(reader.participant.prefix));
    await Promise.allSettled(
      listeners.map((reader) => writer.waitForReader(reader.guid, { timeout: FEEDBACK_WAIT })),
    );
    if (goal.status === 'accepted') this.#setStatus(goal, 'executing');

    const resultType: TypeSupport = this.#type.result;
    let aborted = false;
    let result = resultType.create();
    const publishFeedback = async (feedback: unknown): Promise<void> => {
      if (!isOver(goal) && !this.#closed) await this.#feedback.publish({ goal_id: uuidOf(id), feedback });
    };
    try {
      const given = resultType.create(
        await this.#execute({ id, request, signal, publishFeedback, abort: () => void (aborted = true) }),
      );
      // A result that cannot be sent must end the goal, or its client would wait for ever.
      resultType.encode(given);
      result = given;
    } catch (error) {
      aborted ||= !signal.aborted;
      if (!signal.aborted) this.#host.report(`Goal ${id} of ${this.name} is aborted: ${messageOf(error)}`);
    }
    // The result has another writer than the feedback, and must not overtake it.
    await Promise.allSettled([writer.waitForAcknowledgments({ timeout: FEEDBACK_WAIT })]);
    const canceled = goal.status === 'canceling';
    this.#setStatus(
      goal,
      aborted || (this.#closed && !canceled) ? 'aborted' : canceled ? 'canceled' : 'succeeded',
    );
    if (!this.#closed)
      goal.expiry = this.#host.clock.setTimer(this.#options.resultTimeout ?? 10_000, () =>
        this.#forget(goal),
      );
    return result;
  }

  async #result(uuid: Uuid): Promise<{ status: number; result?: unknown }> {
    const goal = this.#goals.get(idOf(uuid));
    const result = await goal?.result;
    return goal
      ? { status: goalStatuses.indexOf(goal.status), result }
      : { status: goalStatuses.indexOf('unknown') };
  }

  /** An id names one goal and a stamp all those accepted up to then; neither means all. */
  #cancel({ goal_info: { goal_id, stamp } }: RequestOf<CancelGoal>): ResponseOf<CancelGoal> {
    const hasId = goal_id.uuid.some((byte) => byte !== 0);
    const hasStamp = stamp.sec !== 0 || stamp.nanosec !== 0;
    const named = this.#goals.get(idOf(goal_id));
    if (hasId && !hasStamp && (!named || isOver(named))) {
      return { return_code: named ? cancelCodes.terminated : cancelCodes.unknownGoal, goals_canceling: [] };
    }
    const asked = [...this.#goals.values()].filter(
      (goal) => !isOver(goal) && (goal === named || (hasStamp ? isUpTo(goal.stamp, stamp) : !hasId)),
    );
    const accepted = asked.filter(
      ({ id, request, status }) =>
        status === 'canceling' || (this.#options.acceptCancel?.({ id, request }) ?? true),
    );
    for (const goal of accepted) {
      this.#setStatus(goal, 'canceling');
      goal.controller.abort();
    }
    return {
      return_code: asked.length > 0 && accepted.length === 0 ? cancelCodes.rejected : cancelCodes.none,
      goals_canceling: accepted.map((goal) => ({ goal_id: uuidOf(goal.id), stamp: goal.stamp })),
    };
  }

  #forget(goal: GoalState): void {
    goal.expiry?.cancel();
    this.#goals.delete(goal.id);
  }

  #setStatus(goal: GoalState, status: GoalStatus): void {
    goal.status = status;
    this.#publishStatus();
  }

  /** The whole list is sent each time, so the changes of one turn share a message. */
  #publishStatus(): void {
    if (this.#statusDue) return;
    this.#statusDue = true;
    queueMicrotask(() => {
      this.#statusDue = false;
      const status_list = [...this.#goals.values()].map(({ id, stamp, status }) => ({
        goal_info: { goal_id: uuidOf(id), stamp },
        status: goalStatuses.indexOf(status),
      }));
      if (!this.#closed)
        this.#status.publish({ status_list }).catch((error: unknown) => this.#host.report(messageOf(error)));
    });
  }
}
