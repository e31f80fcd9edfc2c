import type {
  Network,
  NetworkEndpoint,
  NetworkPair,
  NetworkParticipant,
} from '../../../xrce-agent/gateway/browser/public.js';
import { counted, find, heading, html, type Child } from './dom.js';

/** A GUID begins with the prefix of its participant. */
const prefixOf = (guid: string): string => guid.slice(0, 24);

function titled(title: string, empty: string, items: Child[]): HTMLElement[] {
  const content = items.length > 0 ? items : [html('small', {}, empty)];
  const list = html('ul', { class: 'card', 'aria-label': title }, ...content.map((it) => html('li', {}, it)));
  return [html('h3', {}, title), list];
}

function participantItem({ vendor, version, name, addresses, self }: NetworkParticipant): Child {
  const avatar = html('span', { class: 'avatar', 'aria-hidden': 'true' }, vendor.charAt(0).toUpperCase());
  const detail = [name, ...addresses].filter(Boolean).join(' · ');
  return heading(
    avatar,
    `${vendor} ${version ?? ''}`,
    detail,
    self && html('span', { class: 'tag' }, 'This one'),
  );
}

function topicItem(topic: string, endpoints: NetworkEndpoint[]): Child {
  const own = endpoints.filter((endpoint) => endpoint.topic === topic);
  const writers = own.filter(({ side }) => side === 'writer').length;
  const tally = `${counted(writers, 'writer')}, ${counted(own.length - writers, 'reader')}`;
  const types = [...new Set(own.map(({ typeName }) => typeName))].join(', ');
  return heading(undefined, topic, types, html('span', { class: 'tag' }, tally));
}

/** Participants, topics, matches and near misses. */
export class NetworkView {
  private vendors = new Map<string, string>();
  private readonly listeners = new Set<() => void>();

  vendorOf(guid = ''): string | undefined {
    return this.vendors.get(prefixOf(guid));
  }

  /** Until the returned function is called. */
  onChange(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  show({ participants, endpoints, pairs, truncated }: Network): void {
    this.vendors = new Map(participants.map(({ guid, vendor }) => [prefixOf(guid), vendor]));
    const byGuid = new Map(endpoints.map((endpoint) => [endpoint.guid, endpoint]));
    const item = (pair: NetworkPair): Child => this.pairItem(pair, byGuid.get(pair.writer)!);
    const misses = pairs.filter(({ problems }) => problems.length > 0);
    const matches = pairs.filter(({ problems }) => problems.length === 0);
    const topics = [...new Set(endpoints.map(({ topic }) => topic))].sort();
    find('#network > div').replaceChildren(
      ...(truncated ? [html('p', { class: 'problem' }, 'The network is too large to show in full.')] : []),
      ...titled('Participants', '', participants.map(participantItem)),
      ...titled(
        'Topics',
        'Nothing is published or subscribed.',
        topics.map((it) => topicItem(it, endpoints)),
      ),
      ...titled('Near misses', 'None.', misses.map(item)),
      ...titled('Matches', 'No writer has met a reader.', matches.map(item)),
    );
    const badge = find('#misses');
    badge.hidden = misses.length === 0;
    badge.textContent = String(misses.length);
    badge.title = counted(misses.length, 'near miss', 'near misses');
    for (const listener of this.listeners) listener();
  }

  private pairItem({ writer, reader, problems }: NetworkPair, offered: NetworkEndpoint): Child {
    const { topic, reliability, durability, ownership, strength } = offered;
    const title = `${this.vendorOf(writer) ?? 'A writer'} → ${this.vendorOf(reader) ?? 'a reader'}`;
    const detail = [reliability, durability, ...(ownership === 'exclusive' ? [`strength ${strength}`] : [])];
    return html(
      'div',
      { class: 'lines' },
      heading(undefined, title, [topic, ...detail].join(' · ')),
      ...problems.map((problem) => html('p', { class: 'problem' }, `${problem}.`)),
    );
  }
}
