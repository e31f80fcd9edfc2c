import type { GatewayClient, Qos, Writer } from '../../../xrce-agent/gateway/browser/public.js';
import { Card } from './card.js';
import { row } from './controls.js';
import { button, find, sentenceCase, setAttributes, svg } from './dom.js';
import { onArrows, onDrag } from './gestures.js';
import { FIELD, Motion } from './motion.js';
import { strengthInput } from './qos-form.js';
import { settings } from './settings.js';
import { Figure, glyph, SHAPE_TYPE, type Shape, type Topic } from './shapes.js';
import { announceError } from './snackbar.js';

const REACH = 18;
/** From one step of an arrow key to the speed of a fling. */
const KEY_FLING = 60;

/** A shape of this page: a DDS writer, and the figure that moves. */
export class Publication {
  private readonly size = settings.size;
  private readonly motion = new Motion(this.size, { x: Math.random() * FIELD.x, y: Math.random() * FIELD.y });
  private readonly figure: Figure;
  private readonly pauseButton = button('Pause', () =>
    this.setState(this.state === 'running' ? 'paused' : 'running'),
  );
  private state: 'running' | 'paused' | 'disposed' | 'removed' = 'running';
  private movedAt = performance.now();
  private writing = false;

  private constructor(
    private readonly writer: Writer<Shape>,
    topic: Topic,
    private readonly color: string,
  ) {
    this.figure = new Figure(topic, color);
  }

  static async create(gateway: GatewayClient, topic: Topic, color: string, qos: Qos): Promise<void> {
    const title = `${sentenceCase(color)} ${topic}`;
    const card = new Card('publish', title, glyph(topic, color, 'own'), qos);
    // Without autodispose, readers can tell a removed shape from a disposed one.
    const options = { ...SHAPE_TYPE, ...card.listeners, qos: { ...qos, autodispose: false } };
    const publication = new Publication(await gateway.createWriter<Shape>(topic, options), topic, color);
    publication.showCard(card, qos);
    publication.showFigure(title);
    publication.animate();
    publication.writeRegularly();
  }

  private showCard(card: Card, { ownership, ownershipStrength }: Qos): void {
    const strength = strengthInput(ownershipStrength);
    strength.addEventListener('change', () => {
      if (!strength.reportValidity()) return;
      this.writer.update({ qos: { ownershipStrength: strength.valueAsNumber } }).catch(announceError);
    });
    const dispose = button('Dispose', () => {
      this.setState('disposed');
      this.writer.dispose({ color: this.color }).catch(announceError);
    });
    card.show(ownership === 'exclusive' && row('Strength', '', strength), [this.pauseButton, dispose], () => {
      this.state = 'removed';
      this.figure.element.remove();
      void this.writer.close();
    });
  }

  private showFigure(title: string): void {
    const { motion } = this;
    const { element } = this.figure;
    const help = `${title}. Arrows move it; with Shift they fling it.`;
    setAttributes(element, { tabindex: 0, role: 'application', 'aria-label': help });
    element.prepend(svg('circle', { class: 'reach', r: REACH }));
    onDrag(element, {
      anchor: () => motion,
      move: (to, time) => motion.drag(to, time),
      release: (time) => motion.release(time),
    });
    onArrows(element, ({ x, y }, shift) => {
      if (shift) motion.fling({ x: x * KEY_FLING, y: y * KEY_FLING });
      else motion.place({ x: motion.x + x, y: motion.y + y });
    });
    // Roughly along a diagonal, so that it visits the whole field.
    const angle = ((Math.floor(Math.random() * 4) + 0.25 + Math.random() / 2) * Math.PI) / 2;
    motion.fling({ x: settings.speed * Math.cos(angle), y: settings.speed * Math.sin(angle) });
    find('#published').append(element);
  }

  private setState(state: 'running' | 'paused' | 'disposed'): void {
    this.state = state;
    this.pauseButton.textContent = state === 'running' ? 'Pause' : 'Resume';
    this.figure.element.classList.toggle('paused', state !== 'running');
  }

  private move(): void {
    const now = performance.now();
    if (this.state === 'running') this.motion.advance((now - this.movedAt) / 1000, settings.speed);
    this.movedAt = now;
  }

  private animate(): void {
    if (this.state === 'removed') return;
    this.move();
    const { x, y } = this.motion;
    this.figure.draw({ x, y, shapesize: this.size }, this.state === 'disposed' ? 'disposed' : 'own');
    requestAnimationFrame(() => this.animate());
  }

  /** On a timer, because a hidden page gets no animation frames. A slow network gets fewer samples. */
  private writeRegularly(): void {
    if (this.state === 'removed') return;
    setTimeout(() => this.writeRegularly(), 1000 / settings.rate);
    this.move();
    if (this.state !== 'running' || this.writing) return;
    const { color, motion, size } = this;
    this.writing = true;
    this.writer
      .write({ color, x: Math.round(motion.x), y: Math.round(motion.y), shapesize: size })
      .catch(announceError)
      .finally(() => (this.writing = false));
  }
}
