import type { EndpointStatus, Listeners, Qos } from '../../../xrce-agent/gateway/browser/public.js';
import { button, counted, find, heading, html, type Child } from './dom.js';
import { describeQos } from './qos-form.js';
import { announce, announceError } from './snackbar.js';

/** One of the page's writers or readers: its policies, its matches, and its mismatches in words. */
export class Card {
  readonly listeners: Listeners = {
    onStatus: (status) => this.showStatus(status),
    onDropped: (count) => announce(`This page fell behind, and missed ${counted(count, 'shape')}.`),
    onError: announceError,
  };
  private readonly matched = html('span', { class: 'tag' });
  private readonly problems = html('div', { class: 'lines' });
  private readonly element: HTMLElement;
  private known: string[] = [];

  constructor(
    private readonly view: 'publish' | 'subscribe',
    private readonly title: string,
    icon: Child,
    qos: Qos,
  ) {
    const top = heading(icon, title, describeQos(qos), this.matched);
    this.element = html('li', { class: 'card', 'aria-label': title }, top, this.problems);
    this.showStatus({ guid: '', matched: 0, problems: [], deadlinesMissed: 0 });
  }

  show(body: Child, actions: HTMLElement[], onRemove: () => void): void {
    const remove = button('Remove', () => {
      this.element.remove();
      find(`#${this.view} [type=submit]`).focus({ preventScroll: true });
      onRemove();
    });
    this.element.append(body || '', html('div', { class: 'actions' }, ...actions, remove));
    find(`#${this.view} .cards`).prepend(this.element);
  }

  private showStatus({ matched, problems, deadlinesMissed }: EndpointStatus): void {
    this.matched.textContent = counted(matched, this.view === 'publish' ? 'reader' : 'writer');
    this.matched.classList.toggle('good', matched > 0);
    const lines = problems.map((problem) => `No match. ${problem}.`);
    if (deadlinesMissed > 0) lines.push(`${counted(deadlinesMissed, 'deadline')} missed.`);
    this.problems.replaceChildren(...lines.map((line) => html('p', { class: 'problem' }, line)));
    // On a phone the card may be out of sight.
    const news = problems.find((problem) => !this.known.includes(problem));
    const inSight = this.element.offsetParent && this.element.getBoundingClientRect().bottom < innerHeight;
    if (news && !inSight) announce(`${this.title} has a mismatch. ${news}.`);
    this.known = problems;
  }
}
