import type { GatewayClient, Qos, Reader, Sample } from '../../../xrce-agent/gateway/browser/public.js';
import { Card } from './card.js';
import { button, find, html } from './dom.js';
import { FilterBox } from './filter-box.js';
import { Instance } from './instance.js';
import type { NetworkView } from './network-view.js';
import { glyph, paintOf, SHAPE_TYPE, type Shape, type Topic } from './shapes.js';
import { announce, announceError } from './snackbar.js';

/** Peers choose the colours, so there may be any number of them. */
const MAX_INSTANCES = 64;
const FILTER_DELAY = 100;

/** A DDS reader of this page, and what it has received. */
export class Subscription {
  private readonly instances = new Map<string, Instance>();
  private readonly lines = html('ul', { class: 'lines' });
  private readonly stops: (() => void)[] = [];
  private described = '';
  private frame: number | undefined;
  private expiry: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly network: NetworkView,
    private readonly topic: Topic,
    private readonly qos: Qos,
  ) {}

  async start(gateway: GatewayClient, filtered: boolean): Promise<void> {
    const { topic, qos } = this;
    const box = filtered ? new FilterBox(topic) : undefined;
    const card = new Card('subscribe', `${topic}s`, glyph(topic, 'other'), qos);
    const options = { ...SHAPE_TYPE, ...card.listeners, qos, filter: box?.expression };
    const reader = await gateway.createReader<Shape>(topic, (sample) => this.receive(sample), options);
    if (box) this.follow(box, reader);
    this.stops.push(this.network.onChange(() => this.invalidate()));
    card.show(this.lines, [button('Clear', () => this.clear())], () => {
      for (const stop of this.stops) stop();
      void reader.close();
      this.clear();
    });
  }

  /** Each change of a filter is announced to the whole domain, so a drag sends only some. */
  private follow(box: FilterBox, reader: Reader): void {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const send = (): void => {
      timer = undefined;
      reader.update({ filter: box.expression }).catch((error: Error) => {
        announceError(error);
        // The rectangle must not show one filter while the reader comes back with another.
        if (box.onChange) timer ??= setTimeout(send, 10 * FILTER_DELAY);
      });
    };
    box.onChange = () => (timer ??= setTimeout(send, FILTER_DELAY));
    box.show();
    this.stops.push(() => {
      clearTimeout(timer);
      box.onChange = undefined;
      box.remove();
    });
  }

  private receive({ resource, value, info }: Sample<Shape>): void {
    const instance = this.instances.get(value.color) ?? (info?.state === 'alive' && this.add(value.color));
    if (!info || !instance) return;
    const before = instance.source?.writer;
    instance.add({ resource, value, info });
    if (info.state === 'alive' && info.strength !== undefined && before && before !== info.writer) {
      announce(`${value.color} ${this.topic} was taken over by ${this.sourceOf(instance)}.`);
    }
    this.invalidate();
  }

  private add(color: string): Instance {
    const all = [...this.instances.values()];
    if (all.length >= MAX_INSTANCES) this.forget(all.find(({ state }) => state !== 'alive') ?? all[0]);
    const instance = new Instance(this.topic, color, Number(this.qos.history));
    this.instances.set(color, instance);
    find('#received').append(instance.element);
    return instance;
  }

  private forget({ color, element }: Instance): void {
    this.instances.delete(color);
    element.remove();
  }

  private clear(): void {
    for (const instance of this.instances.values()) this.forget(instance);
    this.invalidate();
  }

  private sourceOf({ source }: Instance): string {
    const vendor = this.network.vendorOf(source?.writer) ?? 'a writer';
    return source?.strength === undefined ? vendor : `${vendor}, strength ${source.strength}`;
  }

  private invalidate(): void {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = undefined;
      this.draw();
      this.describe();
    });
  }

  private draw(): void {
    const now = performance.now();
    let next = Infinity;
    for (const instance of this.instances.values()) {
      instance.draw(now, this.network.vendorOf(instance.source?.writer) ?? '');
      next = Math.min(next, instance.nextExpiry);
    }
    clearTimeout(this.expiry);
    if (next < Infinity) this.expiry = setTimeout(() => this.invalidate(), Math.min(next - now, 60_000));
  }

  private describe(): void {
    const lines = [...this.instances.values()].map((instance) => {
      const { color, state } = instance;
      const words = {
        alive: `from ${this.sourceOf(instance)}`,
        disposed: 'disposed',
        'no-writers': 'has no writers',
      };
      return { color, state, text: `${color} ${words[state]}` };
    });
    if (JSON.stringify(lines) === this.described) return;
    this.described = JSON.stringify(lines);
    this.lines.replaceChildren(
      ...lines.map(({ color, state, text }) =>
        html('li', { class: 'heading' }, glyph(this.topic, paintOf(color), state), html('div', {}, text)),
      ),
    );
  }
}
