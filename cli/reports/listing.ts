/** The text of `starling ls`. */
import type { Change, EndpointSummary, ParticipantSummary, Survey } from '../../dcps/diagnostics/index.js';
import { counted, styled, table, type Line, type Span } from './layout.js';
import { nameOf, processOf, qosOf, showBytes, showDuration, vendorOf } from './wording.js';

const prefixOf = ({ guid }: ParticipantSummary): string => guid.slice(0, 24);
const labelOf = (participant: ParticipantSummary): string => nameOf(participant) || participant.vendor;

function participantLines(participants: ParticipantSummary[], verbose: boolean): Line[] {
  const rows = table(
    participants.map((one, i) => [
      styled('cyan', `#${i + 1}`),
      vendorOf(one),
      styled('bold', nameOf(one)),
      one.addresses.join(' '),
      processOf(one),
      styled('dim', prefixOf(one)),
    ]),
  );
  return participants.flatMap(({ discoveryAddresses, leaseDuration, userData }, i) => {
    const data = userData.length > 0 ? `, user data ${showBytes(userData)}` : '';
    const more = `      discovery at ${discoveryAddresses.join(' ')}, lease ${showDuration(leaseDuration)}${data}`;
    return verbose ? [rows[i], [styled('dim', more)]] : [rows[i]];
  });
}

export function listingLines({ domainId, participants, topics }: Survey, verbose: boolean): Line[] {
  const owners = new Map(
    participants.map((one, i) => [one.guid, { number: `#${i + 1}`, label: labelOf(one) }]),
  );
  const totals = `${counted(participants.length, 'participant')}, ${counted(topics.length, 'topic')}`;
  const lines: Line[] = [[styled('bold', `Domain ${domainId}`), `: ${totals}`]];
  if (participants.length > 0) lines.push([], ...participantLines(participants, verbose));
  for (const { name, types, writers, readers } of topics) {
    const row = (endpoint: EndpointSummary): Span[] => [
      endpoint.side,
      styled('cyan', owners.get(endpoint.participant)?.number ?? ''),
      owners.get(endpoint.participant)?.label ?? '',
      types.length > 1 ? endpoint.type : '',
      styled('dim', verbose ? endpoint.guid : ''),
      qosOf(endpoint, verbose),
    ];
    const endpoints = [...writers, ...readers];
    const key = endpoints.every(({ keyed }) => keyed) ? ' (keyed)' : '';
    lines.push([], [styled('bold', name), '  ', types.join(', '), styled('dim', key)]);
    for (const line of table(endpoints.map(row))) lines.push(line);
  }
  return lines;
}

const MARKS = { added: styled('green', '+'), changed: styled('yellow', '~'), removed: styled('red', '-') };

export function changeLine(
  { change, how, participant, endpoint }: Change,
  time: Date,
  verbose: boolean,
): Line {
  const start = [styled('dim', time.toTimeString().slice(0, 8)), ' ', MARKS[change], ' '];
  const ending = how && (how === 'lost' ? 'lost: its lease ran out' : 'left');
  const cells = endpoint
    ? [
        endpoint.side,
        styled('bold', endpoint.topic),
        endpoint.type,
        `of ${labelOf(participant)}`,
        ending ?? qosOf(endpoint, verbose),
        styled('dim', verbose ? endpoint.guid : prefixOf(participant)),
      ]
    : [
        'participant',
        vendorOf(participant),
        styled('bold', nameOf(participant)),
        ending ?? participant.addresses.join(' '),
        styled('dim', prefixOf(participant)),
      ];
  return [...start, ...table([cells], '')[0]];
}
