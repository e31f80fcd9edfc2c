import {
  localAddresses,
  UdpTransport,
  type IpTransport,
  type Link,
  type Transport,
} from '../transports/index.js';
import { NO_STREAM, Submessage } from './wire/constants.js';
import { asRefusal } from './wire/errors.js';
import { encodeMessage, readAddress, SubmessageReader } from './wire/message.js';
import { encodeInfo, type AgentLocator } from './wire/session-payloads.js';

export const DISCOVERY_PORT = 7400;
const DISCOVERY_GROUP = '239.255.0.2';
/** eProsima's client reads no more. */
const MAX_LOCATORS = 4;

/** Where the agent answers clients that search for one. */
export interface AgentDiscoveryOptions {
  /** 7400 by default. */
  port?: number;
  /** An address to answer on alone, without multicast. */
  host?: string;
}

/** The port is shared: 7400 is also where DDS announces itself on domain 0. */
export function discoveryTransport({ port = DISCOVERY_PORT, host }: AgentDiscoveryOptions): UdpTransport {
  return new UdpTransport({ port, host, shared: true, groups: host === undefined ? [DISCOVERY_GROUP] : [] });
}

function isIp(transport: Transport): transport is IpTransport {
  return 'protocol' in transport;
}

/** A locator cannot tell UDP from TCP, so TCP is offered only by an agent without UDP. */
function locatorsOf(transports: readonly Transport[]): AgentLocator[] {
  const all = transports.filter(isIp);
  const udp = all.filter(({ protocol }) => protocol === 'udp');
  const locators = (udp.length > 0 ? udp : all).flatMap(({ host, family, port }) => {
    const everywhere = host === undefined || host === '0.0.0.0' || host === '::';
    return (everywhere ? localAddresses(family) : [host]).map((address) => ({ address, port }));
  });
  const useful = locators.filter(({ address }) => address !== '127.0.0.1' && address !== '::1');
  return (locators.length > MAX_LOCATORS ? useful : locators).slice(0, MAX_LOCATORS);
}

/** Answers a GET_INFO, and passes over all else that reaches the port. */
export function answerDiscovery(message: Buffer, link: Link, transports: readonly Transport[]): void {
  const submessage = new SubmessageReader().open(message);
  try {
    if (message[1] !== NO_STREAM || !submessage.next() || submessage.id !== Submessage.GET_INFO) return;
    link.send(
      encodeMessage(
        readAddress(message),
        NO_STREAM,
        encodeInfo(submessage.request(), false, locatorsOf(transports)),
      ),
    );
  } catch (error) {
    asRefusal(error);
  }
}
