/** The Publish, Subscribe and Help views, and the navigation between views. */
import type { GatewayClient } from '../../../xrce-agent/gateway/browser/public.js';
import { choice, row, toggle, type Choice } from './controls.js';
import { find, html, sentenceCase, setAttributes } from './dom.js';
import type { NetworkView } from './network-view.js';
import { Publication } from './publication.js';
import { qosForm } from './qos-form.js';
import { COLORS, glyph, TOPICS, type Look, type Topic } from './shapes.js';
import { announceError } from './snackbar.js';
import { Subscription } from './subscription.js';

const LEGEND: Record<Look, string> = {
  own: 'Yours. Drag it, fling it, or put it down.',
  alive: 'Received. Its trail is the reader’s history.',
  disposed: 'Disposed: its writer said that it is gone.',
  'no-writers': 'Without writers: they left or fell silent.',
};

const topicChoice = (): Choice<Topic> =>
  choice('Shape', 'segments', TOPICS, 'Square', (topic) => [glyph(topic, 'plain'), topic]);

/** `parts` go above the button, and the policies below it. */
function fillForm(
  view: string,
  parts: HTMLElement[],
  policies: HTMLElement,
  create: () => Promise<void>,
): void {
  const form = find(`#${view} form`);
  form.append(...parts, html('button', { type: 'submit', disabled: true }, sentenceCase(view)), policies);
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    create().catch(announceError);
  });
}

export function showPublish(gateway: GatewayClient): void {
  const topic = topicChoice();
  const color = choice('Colour', 'swatches', COLORS, 'BLUE', (it) => [html('span', { 'data-paint': it })]);
  const qos = qosForm('writer');
  fillForm('publish', [topic.element, color.element], qos.element, () =>
    Publication.create(gateway, topic.value, color.value, qos.read()),
  );
}

export function showSubscribe(gateway: GatewayClient, network: NetworkView): void {
  const topic = topicChoice();
  const filtered = toggle(false);
  const qos = qosForm('reader');
  const filter = row('Content filter', 'Only shapes inside a rectangle', filtered);
  fillForm('subscribe', [topic.element, filter], qos.element, () =>
    new Subscription(network, topic.value, qos.read()).start(gateway, filtered.checked),
  );
}

export function showHelp(): void {
  for (const [look, text] of Object.entries(LEGEND)) {
    find('#legend').append(html('li', {}, glyph('Square', 'BLUE', look as Look), text));
  }
}

/** The view is the URL's fragment, so that the back button works. */
export function navigate(): void {
  const links = [...document.querySelectorAll<HTMLAnchorElement>('nav a')];
  const current = links.find(({ hash }) => hash === location.hash) ?? links[0];
  for (const link of links) {
    setAttributes(link, { 'aria-current': link === current && 'page' });
    find(link.hash).hidden = link !== current;
  }
  document.body.dataset.view = current.hash.slice(1);
  find('main').scrollTop = 0;
}
