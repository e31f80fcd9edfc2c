import type { Qos } from '../../../xrce-agent/gateway/browser/public.js';
import { numberInput, row, select } from './controls.js';
import { html } from './dom.js';

const MAX_HISTORY = 100;
const MAX_DURATION = 3_600_000;

export const strengthInput = (value = 0): HTMLInputElement => numberInput(0, 1_000_000, value);

/** The policies in words, without those that are off. */
export function describeQos(qos: Qos): string {
  const timed = (name: string, duration: number | undefined): string =>
    duration ? `${name} ${duration} ms` : '';
  return [
    qos.reliability,
    qos.durability !== 'volatile' && qos.durability,
    `history ${qos.history}`,
    qos.ownership === 'exclusive' && 'exclusive',
    qos.partition?.length && `partition ${[qos.partition].flat().join(', ')}`,
    timed('deadline', qos.deadline),
    timed('lifespan', qos.lifespan),
    timed('time filter', qos.timeBasedFilter),
  ]
    .filter(Boolean)
    .join(' · ');
}

/** The policies of the next writer or reader. The defaults match the most peers. */
export function qosForm(side: 'writer' | 'reader'): { element: HTMLElement; read(): Qos } {
  const writer = side === 'writer';
  const reliability = select(['best-effort', 'reliable'], writer ? 'reliable' : 'best-effort');
  const durability = select(['volatile', 'transient-local', 'transient', 'persistent']);
  const history = numberInput(1, MAX_HISTORY, writer ? 1 : 12);
  const ownership = select(['shared', 'exclusive']);
  const strength = strengthInput();
  const partition = html('input', {
    type: 'text',
    placeholder: 'Default',
    maxlength: 200,
    autocapitalize: 'off',
  });
  const [deadline, lifespan, timeFilter] = [0, 1, 2].map(() => numberInput(1, MAX_DURATION));
  const duration = (input: HTMLInputElement): number | undefined => input.valueAsNumber || undefined;

  const read = (): Qos => ({
    reliability: reliability.value as Qos['reliability'],
    durability: durability.value as Qos['durability'],
    history: Number(history.value),
    ownership: ownership.value as Qos['ownership'],
    ownershipStrength: strength.disabled ? undefined : Number(strength.value),
    partition: partition.value.split(',').flatMap((name) => name.trim() || []),
    deadline: duration(deadline),
    lifespan: duration(lifespan),
    timeBasedFilter: duration(timeFilter),
  });

  const summary = html('small');
  const element = html(
    'details',
    { class: 'card' },
    html('summary', { class: 'row' }, html('span', {}, 'Quality of service', summary)),
    row('Reliability', 'Repair what is lost', reliability),
    row('Durability', 'Serve late joiners', durability),
    row('History', writer ? 'Samples kept' : 'The length of the trail', history),
    row('Ownership', 'Of each colour', ownership),
    writer && row('Strength', 'The strongest owns', strength),
    row('Partition', 'Such as A, B or *', partition),
    row('Deadline', 'Longest silence, in ms', deadline),
    writer
      ? row('Lifespan', 'Of a sample, in ms', lifespan)
      : row('Time filter', 'Shortest gap, in ms', timeFilter),
  );
  const refresh = (): void => {
    strength.disabled = !writer || ownership.value !== 'exclusive';
    summary.textContent = describeQos(read());
  };
  element.addEventListener('input', refresh);
  // A browser cannot point at a bad value that is folded away.
  element.addEventListener('invalid', () => (element.open = true), { capture: true });
  refresh();
  return { element, read };
}
