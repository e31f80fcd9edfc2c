/** The text of `starling doctor`: the background first, so that the findings end up in view. */
import type { Diagnosis, Finding, Party, TopicState } from '../../dcps/diagnostics/index.js';
import type { InterfaceReport } from '../../rtps/index.js';
import { counted, styled, table, wrap, type Line, type Span } from './layout.js';
import { nameOf, vendorOf } from './wording.js';

const MAX_PARTIES = 5;
const LABEL_WIDTH = 8;

const MULTICAST: Record<InterfaceReport['multicast'], Span> = {
  works: styled('green', 'multicast works'),
  fails: styled('red', 'multicast fails'),
  untested: styled('yellow', 'multicast not heard'),
  off: 'unicast only',
};

const STATES: Record<TopicState, Span> = {
  flowing: styled('green', 'flowing'),
  idle: 'matched, idle',
  matched: 'matched',
  silent: styled('yellow', 'silent'),
  unmatched: styled('red', 'not matched'),
  'no-writer': styled('dim', 'readers only'),
  'no-reader': styled('dim', 'writers only'),
};

function showSize(bytes: number): string {
  return bytes < 2 ** 20 ? `${Math.round(bytes / 1024)} KiB` : `${Number((bytes / 2 ** 20).toFixed(1))} MiB`;
}

function networkLines({ interfaces, ports, receiveBuffer }: Diagnosis['network']): Line[] {
  const inUse = new Set(interfaces.filter(({ used }) => used).map(({ name }) => name));
  const rows = interfaces
    .filter(({ name, used }) => used || !inUse.has(name))
    .map(({ name, address, used, reason, multicast }) =>
      used ? [name, address, MULTICAST[multicast]] : [name, address, styled('dim', `not used: ${reason}`)],
    );
  const { granted, requested, fix } = receiveBuffer;
  const short = fix ? `, short of the ${showSize(requested)} asked for` : '';
  return [
    [styled('bold', 'This host')],
    ...table(rows),
    [`  UDP ports ${ports.metatraffic} and ${ports.user}; receive buffer ${showSize(granted)}${short}`],
    ...(fix ? [['  For large best-effort samples, raise it: ', styled('cyan', fix)]] : []),
  ];
}

function topicLines({ topics }: Diagnosis): Line[] {
  const rows = topics.map(({ name, writers, readers, state }) => [
    name,
    counted(writers, 'writer'),
    counted(readers, 'reader'),
    STATES[state],
  ]);
  return rows.length === 0 ? [] : [[], [styled('bold', 'Topics')], ...table(rows)];
}

function describe({ participant }: Party): string {
  const address = participant.addresses.at(0)?.replace(/:\d+$/, '');
  const where = [participant.pid && `pid ${participant.pid}`, address && `at ${address}`].filter(Boolean);
  return [nameOf(participant), vendorOf(participant), where.join(' ')].filter(Boolean).join(', ');
}

function partyRows({ parties, offered, requested }: Finding): Span[][] {
  const values = { writer: offered, reader: requested, participant: undefined };
  return (['writer', 'reader', 'participant'] as const).flatMap((role) => {
    const ofRole = parties.filter((party) => party.role === role);
    const label = styled('dim', (role === 'participant' ? 'who' : role).padEnd(LABEL_WIDTH - 2));
    const rows = ofRole
      .slice(0, MAX_PARTIES)
      .map((party) => [
        label,
        styled('bold', values[role] ?? ''),
        describe(party),
        styled('dim', party.guid),
      ]);
    const more = ofRole.length - MAX_PARTIES;
    return more > 0 ? [...rows, [label, '', `and ${more} more; --json lists them all`]] : rows;
  });
}

function findingLines(finding: Finding, width: number): Line[] {
  const { severity, topic, summary, detail, fix } = finding;
  const paragraph = (label: Span, text: string): Line[] =>
    wrap(text, width - LABEL_WIDTH - 2).map((line, i) => [
      '  ',
      i === 0 ? label : ' '.repeat(LABEL_WIDTH),
      line,
    ]);
  return [
    [],
    [
      styled(severity === 'error' ? 'red' : 'yellow', severity.padEnd(LABEL_WIDTH + 2)),
      styled('bold', topic === undefined ? summary : `${topic}: ${summary}`),
    ],
    ...table(partyRows(finding)),
    ...(detail ? paragraph(styled('dim', 'why'.padEnd(LABEL_WIDTH)), detail) : []),
    ...paragraph(styled('green', 'fix'.padEnd(LABEL_WIDTH)), fix),
  ];
}

function verdictLines({ findings, participants, topics, domainId, duration }: Diagnosis): Line[] {
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  const warnings = findings.length - errors;
  const tally = [errors && counted(errors, 'error'), warnings && counted(warnings, 'warning')].filter(
    Boolean,
  );
  const verdict =
    tally.length > 0
      ? styled(errors > 0 ? 'red' : 'yellow', tally.join(' and '))
      : styled('green', 'No problems found');
  const scope = `${counted(participants, 'participant')} and ${counted(topics.length, 'topic')}`;
  const lines: Line[] = [
    [],
    [verdict, ` in domain ${domainId}: ${scope}, watched for ${(duration / 1000).toFixed(1)} s.`],
  ];
  if (participants > 0) return lines;
  return [
    ...lines,
    ['Nobody else is here. Check --domain, or name a host that multicast does not reach with --peer.'],
  ];
}

/** Sentences are wrapped at `width`. */
export function diagnosisLines(diagnosis: Diagnosis, width: number): Line[] {
  return [
    ...networkLines(diagnosis.network),
    ...topicLines(diagnosis),
    ...diagnosis.findings.flatMap((finding) => findingLines(finding, width)),
    ...verdictLines(diagnosis),
  ];
}
