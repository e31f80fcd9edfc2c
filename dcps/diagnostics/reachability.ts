/** Who can send to whom. */
import {
  implementationOf,
  isLoopback,
  withoutScope,
  type EndpointData,
  type Locator,
  type NetworkReport,
  type ParticipantData,
  type PeerReport,
} from '../../rtps/index.js';
import { partyOf, type Cause, type Finding } from './finding.js';
import { locatorsOf, showLocator, udpOnly } from './survey.js';

/** `loopback` is on this host and announces no other address. */
export type Place = 'loopback' | 'this-host' | 'elsewhere';

function isOwn({ interfaces }: NetworkReport, address: string): boolean {
  return isLoopback(address) || interfaces.some((own) => own.address === withoutScope(address));
}

export function placesIn(report: NetworkReport): (endpoint: EndpointData) => Place {
  const near = report.peers.filter(({ sources }) => sources.some((source) => isOwn(report, source)));
  const onHost = new Set(near.map(({ guid }) => guid));
  return ({ participant, unicast }) => {
    if (!onHost.has(participant.guid)) return 'elsewhere';
    const locators = [...udpOnly(unicast), ...locatorsOf(participant)];
    return locators.every(({ address }) => isLoopback(address)) ? 'loopback' : 'this-host';
  };
}

export function causeOfPlaces(writer: Place, reader: Place): Cause[] {
  const places = [writer, reader];
  if (!places.includes('loopback') || !places.includes('elsewhere')) return [];
  const [confined, other] = writer === 'loopback' ? ['writer', 'reader'] : ['reader', 'writer'];
  return [
    {
      code: 'loopback-only',
      severity: 'error',
      summary: `the ${confined} uses loopback alone, and the ${other} is on another host`,
      fix: `let the ${confined} use a network interface: see localhostOnly, ROS_LOCALHOST_ONLY or its vendor's interface setting`,
    },
  ];
}

const isHeardFrom = ({ address }: Locator, sources: string[]): boolean =>
  sources.includes(address) || isLoopback(address);

function whyUnreachable(
  data: ParticipantData,
  { locator, sources }: PeerReport,
): Pick<Cause, 'detail' | 'fix'> {
  const announced = udpOnly(data.metatrafficUnicast).map(showLocator).join(', ');
  if (!locator) {
    return {
      detail: `it announces ${announced || 'no UDP address'}, which cannot be used from here`,
      fix: 'give both sides a UDP transport of one address family; --ipv6 looks at IPv6',
    };
  }
  if (!isHeardFrom(locator, sources)) {
    return {
      detail: `it announces ${announced}, but its datagrams come from ${sources.join(', ')}`,
      fix: "make it announce an address that others can reach: announcedAddress in Starling, or its vendor's interface or external address setting",
    };
  }
  return {
    detail: `it announces itself, but does not answer what is sent to ${showLocator(locator)}`,
    fix: 'let UDP through to its ports in the firewalls of both hosts, and check that the process is not stopped',
  };
}

/** For a participant that has had time to tell its endpoints and has not. */
export function unreachableFinding(
  data: ParticipantData,
  peer: PeerReport,
  hasEndpoints: boolean,
): Finding[] {
  const { answered, locator, sources } = peer;
  // OpenDDS does not say so when it has no endpoints, and other vendors may not either.
  const terse = hasEndpoints || !['starling', 'cyclone', 'fast-dds'].includes(implementationOf(data));
  if (terse && answered && locator && isHeardFrom(locator, sources)) return [];
  return [
    {
      code: 'unreachable',
      severity: 'error',
      summary: "a participant's locators are unreachable",
      ...whyUnreachable(data, peer),
      parties: [partyOf(data)],
    },
  ];
}

export function lostFinding(data: ParticipantData): Finding {
  return {
    code: 'participant-lost',
    severity: 'warning',
    summary: 'a participant vanished without a goodbye',
    detail: 'nothing came from it for the whole of its lease',
    fix: 'check whether it crashed, hangs or lost its link',
    parties: [partyOf(data)],
  };
}
