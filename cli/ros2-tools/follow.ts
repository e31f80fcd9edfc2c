/** Subscribes to a topic with the type and the QoS that its publishers turn out to have. */
import { TimeoutError, type SampleInfo } from '../../dcps/index.js';
import { suggestion, type GraphEndpoint, type RosQos, type Subscription } from '../../ros2/index.js';
import type { TypeSupport } from '../../xtypes/index.js';
import { chosenQos, type QosOptions } from './qos-options.js';
import { typed, type Session } from './session.js';

/** Messages that wait for a slow terminal. Deep enough for `/tf_static` and `/rosout` histories. */
const DEPTH = 1000;
/** A subscription that is being replaced stays this long, for what is already on its way. */
const OVERLAP = 1000;
/** Publishers get this long to show themselves, so that they rarely see a subscription that does not suit them. */
const FIRST_LOOK = 300;
const FETCH_TIMEOUT = 5000;

/** A type that we lack, or have in another version, is fetched from the node that uses it. */
export async function topicType(session: Session, topic: string, given?: string): Promise<TypeSupport> {
  const { interfaces, graph } = session.node;
  if (given) return typed(() => interfaces.message(given));
  const missing = (): string =>
    `nobody uses ${topic} yet.${suggestion(
      topic,
      graph.topics().map(({ name }) => name),
    )}`;
  const find = (): GraphEndpoint[] => [
    ...session.endpoints(topic, 'publisher'),
    ...session.endpoints(topic, 'subscription'),
  ];
  const { type, typeHash, guid } = await session.waitFor(() => find().at(0), missing);
  const known = interfaces.has(type);
  if (known && (!typeHash || typeHash === interfaces.typeHash(type))) return interfaces.message(type);
  const endpoint = (): GraphEndpoint | undefined => find().find((each) => each.guid === guid && each.node);
  try {
    await session.discover(() => endpoint() !== undefined);
    const owned = endpoint();
    if (!owned) throw new Error('no node claims it.');
    return await session.node.fetchType(owned, { signal: session.signal, timeout: FETCH_TIMEOUT });
  } catch (error) {
    session.signal.throwIfAborted();
    if (known) return interfaces.message(type);
    throw new Error(
      `${topic} has the type ${type}; give its package with --package. Asking for it failed: ${(error as Error).message}`,
    );
  }
}

/** The most that every publisher offers. */
function offeredQos(session: Session, topic: string): RosQos {
  const offers = session.endpoints(topic, 'publisher').map((publisher) => publisher.qos);
  return {
    reliability: offers.every((qos) => qos.reliability === 'reliable') ? 'reliable' : 'best-effort',
    durability:
      offers.length > 0 && offers.every((qos) => qos.durability !== 'volatile')
        ? 'transient-local'
        : 'volatile',
    history: DEPTH,
  };
}

/** Runs until `onMessage` returns false or the timeout passes, which is a failure if nothing came. */
export async function follow(
  session: Session,
  topic: string,
  type: TypeSupport,
  options: QosOptions,
  onMessage: (message: unknown, info: SampleInfo) => boolean | Promise<boolean>,
): Promise<void> {
  const { node } = session;
  const done = new AbortController();
  const latest = new Map<string, number>();
  let heard = false;
  let current: { subscription: Subscription<unknown>; qos: string } | undefined;

  const receive = (message: unknown, info: SampleInfo): Promise<void> | void => {
    if (done.signal.aborted || info.sequenceNumber <= (latest.get(info.writerGuid) ?? 0)) return;
    latest.set(info.writerGuid, info.sequenceNumber);
    heard = true;
    const proceed = (more: boolean): void => (more ? undefined : done.abort());
    const outcome = onMessage(message, info);
    return typeof outcome === 'boolean' ? proceed(outcome) : outcome.then(proceed);
  };
  const adapt = (): void => {
    for (const guid of latest.keys())
      if (!node.context.participant.discovery.endpoint(guid)) latest.delete(guid);
    const qos = chosenQos(options, offeredQos(session, topic));
    if (
      current &&
      (current.qos === JSON.stringify(qos) || session.endpoints(topic, 'publisher').length === 0)
    )
      return;
    const replaced = current?.subscription;
    setTimeout(() => void replaced?.close(), OVERLAP).unref();
    current = { subscription: node.createSubscription(type, topic, receive, qos), qos: JSON.stringify(qos) };
  };

  if (!options.qosProfile && !options.qosReliability && !options.qosDurability)
    session.expected.add('incompatible-qos');
  const lookUntil = performance.now() + FIRST_LOOK;
  await session.discover(
    () => session.endpoints(topic, 'publisher').length > 0 || performance.now() > lookUntil,
  );
  const stop = node.graph.onChange(adapt);
  adapt();
  try {
    await node.graph.waitFor(() => false, {
      ...session.wait,
      signal: AbortSignal.any([session.signal, done.signal]),
    });
  } catch (error) {
    if (!done.signal.aborted && !(error instanceof TimeoutError)) throw error;
    if (!heard)
      throw new Error(
        `Timed out: no message on ${topic}, which has ${session.endpoints(topic, 'publisher').length} publishers.`,
      );
  } finally {
    stop();
  }
}
