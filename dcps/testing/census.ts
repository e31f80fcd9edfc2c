/** Counts what an object holds on to, private fields included. */
import { Session } from 'node:inspector';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** Only the inspector can read `#private` fields; within a process it answers at once. */
function privateFields(session: Session, object: object): [string, unknown][] {
  const post = (method: string, params: object) => {
    let answer;
    session.post(method, params, (error, result) => (answer = error ?? result));
    return answer;
  };
  const probe = { object, value: undefined };
  Object.assign(globalThis, { censusProbe: probe });
  const { objectId } = post('Runtime.evaluate', { expression: 'censusProbe.object' }).result;
  const { privateProperties = [] } = post('Runtime.getProperties', { objectId, ownProperties: true });
  return privateProperties.map(({ name, value }) => {
    probe.value = undefined;
    const functionDeclaration = 'function () { censusProbe.value = this; }';
    if (value?.objectId) post('Runtime.callFunctionOn', { objectId: value.objectId, functionDeclaration });
    return [name, probe.value];
  });
}

/** The entries of all maps, sets and arrays that `root` reaches, by `Class.field`. Nothing in `outside` is entered. */
export function census(root: object, outside: object[]): Record<string, number> {
  const session = new Session();
  session.connect();
  const counts: Record<string, number> = {};
  const seen = new Set<unknown>([root, ...outside]);
  const queue: [string, object][] = [['root', root]];
  for (const [place, object] of queue) {
    let children: [string, unknown][];
    if (object instanceof Map || object instanceof Set || Array.isArray(object)) {
      const entries = [...object].filter((entry) => entry !== undefined);
      if (entries.length > 0) counts[place] = (counts[place] ?? 0) + entries.length;
      children = (object instanceof Map ? entries.flat() : entries).map((value) => [place, value]);
    } else {
      const owner =
        object.constructor === Object || !object.constructor ? undefined : object.constructor.name;
      const fields = [...Object.entries(object), ...(owner ? privateFields(session, object) : [])];
      children = fields.map(([name, value]) => [`${owner ?? place}.${name}`, value]);
    }
    for (const [name, value] of children) {
      if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || seen.has(value))
        continue;
      seen.add(value);
      queue.push([name, value]);
    }
  }
  session.disconnect();
  Reflect.deleteProperty(globalThis, 'censusProbe');
  return counts;
}

/** Those that outlive a garbage collection, which also finds what closures and timers hold. */
export async function survivors<T extends object>(references: WeakRef<T>[]): Promise<T[]> {
  setFlagsFromString('--expose-gc');
  await new Promise(setImmediate);
  runInNewContext('gc')();
  return references.flatMap((reference) => reference.deref() ?? []);
}
