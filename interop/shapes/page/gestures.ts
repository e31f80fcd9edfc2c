/** Fingers, mice and arrow keys, in the field's units. */
import { find } from './dom.js';
import type { Point } from './motion.js';

const ARROWS: Record<string, Point | undefined> = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};
const KEY_STEP = 5;

interface Draggable {
  /** The point that follows the pointer, from where it is now. */
  anchor(): Point;
  move(to: Point, time: number): void;
  release?(time: number): void;
}

function fieldPoint({ clientX, clientY }: PointerEvent): Point {
  return new DOMPoint(clientX, clientY).matrixTransform(
    find<SVGSVGElement>('#field').getScreenCTM()?.inverse(),
  );
}

export function onDrag(element: SVGElement, target: Draggable): void {
  let grip: (Point & { pointerId: number }) | undefined;
  const move = (event: PointerEvent): void => {
    if (event.pointerId !== grip?.pointerId) return;
    const { x, y } = fieldPoint(event);
    target.move({ x: x + grip.x, y: y + grip.y }, event.timeStamp);
  };
  const release = (event: PointerEvent): void => {
    if (event.pointerId !== grip?.pointerId) return;
    grip = undefined;
    target.release?.(event.timeStamp);
  };
  element.addEventListener('pointerdown', (event) => {
    const [anchor, pointer] = [target.anchor(), fieldPoint(event)];
    grip = { x: anchor.x - pointer.x, y: anchor.y - pointer.y, pointerId: event.pointerId };
    element.setPointerCapture(event.pointerId);
    move(event);
  });
  // Otherwise Chromium takes a fling for its own, and spends the next tap on stopping it.
  element.addEventListener('touchstart', (event) => event.preventDefault(), { passive: false });
  element.addEventListener('pointermove', move);
  element.addEventListener('pointerup', release);
  element.addEventListener('pointercancel', release);
}

export function onArrows(element: SVGElement, listener: (step: Point, shift: boolean) => void): void {
  element.addEventListener('keydown', (event) => {
    const arrow = ARROWS[event.key];
    if (!arrow) return;
    event.preventDefault();
    listener({ x: arrow.x * KEY_STEP, y: arrow.y * KEY_STEP }, event.shiftKey);
  });
}
