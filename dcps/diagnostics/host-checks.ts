/** What this host's own sockets tell. */
import type { NetworkReport } from '../../rtps/index.js';
import type { Finding } from './finding.js';

type Advice = Pick<Finding, 'code' | 'summary' | 'fix'>;

const TOO_MANY: Advice = {
  code: 'discovery',
  summary: 'the domain is too large to be examined whole',
  fix: 'split it into several domains, or raise that limit in each participant',
};

/** The engine's counters that explain missing data. */
const COUNTERS: Record<string, Advice> = {
  otherDomains: {
    code: 'domain-tag',
    summary: 'a participant uses these ports with another domain tag or id',
    fix: 'give both sides one domain id and tag; --domain-tag looks at the other',
  },
  malformedDiscovery: {
    code: 'discovery',
    summary: 'an announcement could not be read',
    fix: 'record it with --pcap FILE, and report it to the maker of that participant or of Starling',
  },
  unresolvedPeers: {
    code: 'discovery',
    summary: "a peer's name does not resolve",
    fix: 'correct the name, or give its address',
  },
  tooManyParticipants: TOO_MANY,
  tooManyEndpoints: TOO_MANY,
};

function multicastFindings({ interfaces }: NetworkReport, patient: boolean): Finding[] {
  return interfaces
    .filter(({ multicast }) => multicast === 'fails' || (multicast === 'untested' && patient))
    .map(({ name, address, multicast }) => ({
      code: 'multicast',
      severity: 'warning',
      summary: `multicast does not work on ${name} (${address})`,
      detail: `${multicast === 'fails' ? 'the system refuses to send or join' : 'our own announcements do not come back'}, so hosts there cannot find each other by themselves`,
      fix: 'allow UDP multicast on the interface and in the firewall, or name the other hosts with --peer HOST (peers in code)',
      parties: [],
    }));
}

/** `patient` says that an echo has had time to come. */
export function hostFindings(report: NetworkReport, patient: boolean): Finding[] {
  const counted = Object.entries(COUNTERS).flatMap(([name, advice]): Finding[] => {
    const detail = report.counters[name]?.explanation;
    return detail === undefined ? [] : [{ severity: 'warning', ...advice, detail, parties: [] }];
  });
  return [...multicastFindings(report, patient), ...counted];
}

/** Undefined if the system granted what was asked for. */
export function bufferFix({ receiveBuffer: { requested, granted } }: NetworkReport): string | undefined {
  if (granted >= requested) return undefined;
  if (process.platform === 'linux') return `sudo sysctl -w net.core.rmem_max=${requested}`;
  return process.platform === 'win32'
    ? 'lower socketBufferSize, or raise the limit of the network adapter'
    : `sudo sysctl -w kern.ipc.maxsockbuf=${2 * requested}`;
}
