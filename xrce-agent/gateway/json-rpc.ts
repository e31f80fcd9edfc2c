/** JSON-RPC 2.0 as a server: the text of a message in, the text of its answer out. */
import { ErrorCode, GatewayError } from './browser/protocol.js';
import type { GatewayLimits } from './limits.js';

/** Returns a result or a promise of one, and throws a `GatewayError` to choose the code. */
export type Dispatch = (method: string, params: object) => unknown;

type Id = string | number | null;
/** Undefined where nothing is to be sent. */
type Answer = string | undefined;

const MAX_ERROR_LENGTH = 2000;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

const isId = (id: unknown): id is Id => id === null || typeof id === 'string' || Number.isFinite(id);

function failure(id: Id, code: number, message: string): string {
  return JSON.stringify({ jsonrpc: '2.0', id, error: { code, message: message.slice(0, MAX_ERROR_LENGTH) } });
}

/** §4. */
function faultOf({ jsonrpc, method, params, id }: Record<string, unknown>): string | undefined {
  if (jsonrpc !== '2.0') return '"jsonrpc" must be "2.0"';
  if (typeof method !== 'string') return '"method" must be a string';
  if (params !== undefined && (typeof params !== 'object' || params === null)) {
    return '"params" must be an object or an array';
  }
  return id === undefined || isId(id) ? undefined : '"id" must be a string, a number or null';
}

function answerOne(
  request: unknown,
  dispatch: Dispatch,
  budget: { bytes: number },
): Answer | Promise<Answer> {
  if (!isRecord(request)) return failure(null, ErrorCode.invalidRequest, 'Invalid Request: not an object');
  const id = isId(request.id) ? request.id : null;
  const fault = faultOf(request);
  if (fault) return failure(id, ErrorCode.invalidRequest, `Invalid Request: ${fault}`);
  // §4.1: a notification gets no answer, not even an error.
  const silent = request.id === undefined;
  const fail = (error: unknown): Answer => {
    if (silent) return undefined;
    if (error instanceof GatewayError) return failure(id, error.code, error.message);
    return failure(id, ErrorCode.internalError, `Internal error: ${String(error)}`);
  };
  const succeed = (result: unknown = null): Answer => {
    if (silent) return undefined;
    const text = JSON.stringify({ jsonrpc: '2.0', id, result });
    if (text.length > budget.bytes) {
      throw new GatewayError(ErrorCode.limit, 'The response would exceed maxResponseBytes: ask for less');
    }
    budget.bytes -= text.length;
    return text;
  };
  try {
    const result = dispatch(request.method as string, (request.params ?? {}) as object);
    return result instanceof Promise ? result.then(succeed).catch(fail) : succeed(result);
  } catch (error) {
    return fail(error);
  }
}

/** Never throws or rejects. The answer is a promise only if one of the methods returned one. */
export function answer(
  text: string,
  dispatch: Dispatch,
  limits: Pick<GatewayLimits, 'maxBatch' | 'maxResponseBytes'>,
): Answer | Promise<Answer> {
  let message: unknown;
  try {
    message = JSON.parse(text);
  } catch (error) {
    return failure(null, ErrorCode.parseError, `Parse error: ${(error as Error).message}`);
  }
  const budget = { bytes: limits.maxResponseBytes };
  if (!Array.isArray(message)) return answerOne(message, dispatch, budget);
  if (message.length === 0 || message.length > limits.maxBatch) {
    const rule = `a batch has from 1 to ${limits.maxBatch} calls`;
    return failure(null, ErrorCode.invalidRequest, `Invalid Request: ${rule}`);
  }
  const answers = message.map((request) => answerOne(request, dispatch, budget));
  const join = (all: Answer[]): Answer => {
    const given = all.filter((one) => one !== undefined);
    return given.length > 0 ? `[${given.join(',')}]` : undefined;
  };
  return answers.some((one) => one instanceof Promise)
    ? Promise.all(answers).then(join)
    : join(answers as Answer[]);
}

export function notification(method: string, params: object): string {
  return JSON.stringify({ jsonrpc: '2.0', method, params });
}
