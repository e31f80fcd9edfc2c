import type { Sample, SampleInfo } from '../../../xrce-agent/gateway/browser/public.js';
import { setAttributes, svg } from './dom.js';
import { Figure, outline, paintOf, type Shape, type Topic } from './shapes.js';

const MAX_LABEL = 24;

/** One colour as a reader knows it: its history, drawn as a trail, and its state. */
export class Instance {
  readonly element: SVGElement;
  state: SampleInfo['state'] = 'alive';
  /** Of the latest value. */
  source: SampleInfo | undefined;
  private history: (Shape & { expires: number })[] = [];
  private readonly figure: Figure;
  private readonly trail = svg('g', { class: 'trail' });
  private readonly label = svg('text');

  constructor(
    private readonly topic: Topic,
    readonly color: string,
    private readonly depth: number,
  ) {
    const paint = paintOf(color);
    this.figure = new Figure(topic, paint);
    this.element = svg('g', { 'data-paint': paint }, this.trail, this.figure.element, this.label);
  }

  /** When a sample next reaches the end of its lifespan. */
  get nextExpiry(): number {
    return Math.min(...this.history.map(({ expires }) => expires));
  }

  add({ value, info }: Required<Sample<Shape>>): void {
    this.state = info.state;
    if (info.state !== 'alive') {
      this.history = this.history.slice(-1);
      return;
    }
    this.source = info;
    this.history.push({ ...value, expires: performance.now() + (info.expiresIn ?? Infinity) });
    if (this.history.length > this.depth) this.history.shift();
  }

  draw(now: number, vendor: string): void {
    this.history = this.history.filter(({ expires }) => expires > now);
    const earlier = this.history.slice(0, -1);
    const latest = this.history.at(-1);
    setAttributes(this.element, { display: latest ? undefined : 'none' });
    if (!latest) return;
    this.figure.draw(latest, this.state);
    while (this.trail.children.length > earlier.length) this.trail.lastChild?.remove();
    earlier.forEach(({ x, y, shapesize }, i) => {
      setAttributes(this.trail.children.item(i) ?? this.trail.appendChild(svg('path')), {
        d: outline(this.topic, shapesize),
        transform: `translate(${x} ${y})`,
        opacity: (0.7 * (i + 1)) / this.history.length,
      });
    });
    // A colour that cannot be shown is spelt out.
    const text = paintOf(this.color) === 'other' ? this.color.slice(0, MAX_LABEL) : vendor;
    if (this.label.textContent !== text) this.label.textContent = text;
    setAttributes(this.label, { x: latest.x, y: latest.y + latest.shapesize / 2 + 9 });
  }
}
