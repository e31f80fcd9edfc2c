import { find, setAttributes, svg } from './dom.js';
import { onArrows, onDrag } from './gestures.js';
import { clamp, FIELD, type Point } from './motion.js';

const MIN_SIDE = 20;

/** A content filter as a rectangle on the field, which can be moved and resized. */
export class FilterBox {
  onChange: (() => void) | undefined;
  private from: Point = { x: 50, y: 60 };
  private to: Point = { x: 190, y: 210 };
  private readonly frame = svg('rect', { rx: 3 });
  private readonly corner = svg('circle', { r: 4.5 });
  private readonly label = svg('text');
  private readonly element = svg('g', { class: 'filter', tabindex: 0 }, this.frame, this.label, this.corner);

  constructor(topic: string) {
    this.label.textContent = `${topic} filter`;
    const help = `${topic} filter. Arrows move it; with Shift they resize it.`;
    setAttributes(this.element, { role: 'application', 'aria-label': help });
    onDrag(this.frame, { anchor: () => this.from, move: (to) => this.move(to) });
    onDrag(this.corner, { anchor: () => this.to, move: (to) => this.resize(to) });
    onArrows(this.element, ({ x, y }, shift) => {
      if (shift) this.resize({ x: this.to.x + x, y: this.to.y + y });
      else this.move({ x: this.from.x + x, y: this.from.y + y });
    });
    this.draw();
  }

  /** In DDS SQL. */
  get expression(): string {
    const { from, to } = this;
    return `x BETWEEN ${from.x} AND ${to.x} AND y BETWEEN ${from.y} AND ${to.y}`;
  }

  show(): void {
    find('#filters').append(this.element);
  }

  remove(): void {
    this.element.remove();
  }

  private move({ x, y }: Point): void {
    const [width, height] = [this.to.x - this.from.x, this.to.y - this.from.y];
    this.from = { x: clamp(Math.round(x), 0, FIELD.x - width), y: clamp(Math.round(y), 0, FIELD.y - height) };
    this.resize({ x: this.from.x + width, y: this.from.y + height });
  }

  private resize({ x, y }: Point): void {
    this.to = {
      x: clamp(Math.round(x), this.from.x + MIN_SIDE, FIELD.x),
      y: clamp(Math.round(y), this.from.y + MIN_SIDE, FIELD.y),
    };
    this.draw();
    this.onChange?.();
  }

  private draw(): void {
    const { from, to } = this;
    setAttributes(this.frame, { ...from, width: to.x - from.x, height: to.y - from.y });
    setAttributes(this.corner, { cx: to.x, cy: to.y });
    setAttributes(this.label, { x: from.x + 4, y: from.y + 9 });
  }
}
