/** The demo's topics and colours, and how a shape is drawn. */
import type { SampleInfo } from '../../../xrce-agent/gateway/browser/public.js';
import { setAttributes, svg } from './dom.js';

export const TOPICS = ['Square', 'Circle', 'Triangle'] as const;
export const COLORS = ['PURPLE', 'BLUE', 'RED', 'GREEN', 'YELLOW', 'CYAN', 'MAGENTA', 'ORANGE'];
/** What the page asks of the gateway for each writer and reader. */
export const SHAPE_TYPE = { type: 'ShapeType', anyVariant: true };

export type Topic = (typeof TOPICS)[number];
export type Look = SampleInfo['state'] | 'own';

export interface Shape {
  color: string;
  x: number;
  y: number;
  shapesize: number;
}

const MARKS: Record<Look, string> = {
  alive: '',
  own: 'M-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0',
  disposed: 'M-4-4l8 8m0-8l-8 8',
  'no-writers': 'M-3-3a3 3 0 1 1 4.5 2.6Q0 .5 0 2m0 3.5v.1',
};

/** A colour is a peer's text, so only the known ones reach the style sheet. */
export const paintOf = (color: string): string => (COLORS.includes(color) ? color : 'other');

/** Centred on 0, 0. */
export function outline(topic: Topic, size: number): string {
  const r = Math.max(1, size / 2);
  if (topic === 'Square') return `M${-r} ${-r}H${r}V${r}H${-r}Z`;
  if (topic === 'Triangle') return `M0 ${-r}L${r} ${r}H${-r}Z`;
  return `M${-r} 0A${r} ${r} 0 1 0 ${r} 0A${r} ${r} 0 1 0 ${-r} 0Z`;
}

/** One shape on the field or in a card. */
export class Figure {
  private readonly body = svg('path', { class: 'body' });
  private readonly mark = svg('path', { class: 'mark' });
  readonly element = svg('g', { class: 'shape' }, this.body, this.mark);

  constructor(
    private readonly topic: Topic,
    paint: string,
  ) {
    setAttributes(this.element, { 'data-topic': topic, 'data-paint': paint });
  }

  draw({ x, y, shapesize }: Omit<Shape, 'color'>, look: Look): void {
    const lower = this.topic === 'Triangle' ? shapesize / 6 : 0;
    setAttributes(this.element, { transform: `translate(${x} ${y})`, 'data-state': look });
    setAttributes(this.body, { d: outline(this.topic, shapesize) });
    setAttributes(this.mark, { d: MARKS[look], transform: `translate(0 ${lower}) scale(${shapesize / 30})` });
  }
}

export function glyph(topic: Topic, paint: string, look: Look = 'alive'): SVGElement {
  const figure = new Figure(topic, paint);
  figure.draw({ x: 0, y: 0, shapesize: 28 }, look);
  return svg('svg', { class: 'glyph', viewBox: '-16 -16 32 32', 'aria-hidden': 'true' }, figure.element);
}
