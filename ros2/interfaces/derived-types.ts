/** The types that rosidl derives from the parts of a .srv or .action file. */
import { t, typeSupport, type DynamicType, type TypeSupport } from '../../xtypes/index.js';
import { RosError } from '../errors.js';
import { ddsTypeName } from '../names.js';
import { interfaceName } from './type-description.js';

type AnySupport = TypeSupport<unknown, never>;

export interface ServiceSupport {
  name: string;
  request: TypeSupport;
  response: TypeSupport;
}

export interface ActionSupport {
  name: string;
  goal: TypeSupport;
  result: TypeSupport;
  feedback: TypeSupport;
  sendGoal: ServiceSupport;
  getResult: ServiceSupport;
  feedbackMessage: TypeSupport;
}

export function rosStruct(name: string, fields: Record<string, DynamicType>): DynamicType {
  const members = Object.entries(fields).map(([field, type]) => ({ name: field, type }));
  return t.struct(ddsTypeName(name), members, { extensibility: 'final' });
}

/** The name of the interface that `part` is the given part of. */
function ownerName(part: AnySupport | undefined, suffix: string): string {
  const name = part?.type ? interfaceName(part.type) : 'something else';
  if (name.endsWith(`_${suffix}`)) return name.slice(0, -suffix.length - 1);
  throw new RosError(
    `The ${suffix.toLowerCase()} must be the type support of a Name_${suffix}, not ${name}.`,
  );
}

export function serviceSupport(request: AnySupport, response: AnySupport): ServiceSupport {
  ownerName(response, 'Response');
  return { name: ownerName(request, 'Request'), request, response };
}

export function actionSupport(
  { goal, result, feedback }: Record<'goal' | 'result' | 'feedback', AnySupport>,
  { type: goal_id }: AnySupport,
  { type: stamp }: AnySupport,
): ActionSupport {
  const name = ownerName(goal, 'Goal');
  ownerName(result, 'Result');
  ownerName(feedback, 'Feedback');
  const part = (suffix: string, fields: Record<string, DynamicType>): TypeSupport =>
    typeSupport(rosStruct(`${name}_${suffix}`, fields));
  return {
    name,
    goal,
    result,
    feedback,
    sendGoal: serviceSupport(
      part('SendGoal_Request', { goal_id, goal: goal.type }),
      part('SendGoal_Response', { accepted: t.boolean, stamp }),
    ),
    getResult: serviceSupport(
      part('GetResult_Request', { goal_id }),
      part('GetResult_Response', { status: t.int8, result: result.type }),
    ),
    feedbackMessage: part('FeedbackMessage', { goal_id, feedback: feedback.type }),
  };
}

/** The struct whose hash is that of a whole service or action. */
export function wholeInterface(support: ServiceSupport | ActionSupport, eventInfo: AnySupport): DynamicType {
  if ('request' in support) {
    const [request, response] = [support.request.type, support.response.type];
    const event = {
      info: eventInfo.type,
      request: t.sequence(request, 1),
      response: t.sequence(response, 1),
    };
    return rosStruct(support.name, {
      request_message: request,
      response_message: response,
      event_message: rosStruct(`${support.name}_Event`, event),
    });
  }
  return rosStruct(support.name, {
    goal: support.goal.type,
    result: support.result.type,
    feedback: support.feedback.type,
    send_goal_service: wholeInterface(support.sendGoal, eventInfo),
    get_result_service: wholeInterface(support.getResult, eventInfo),
    feedback_message: support.feedbackMessage.type,
  });
}
