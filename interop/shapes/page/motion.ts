/** The size of the field in the other vendors' demos. */
export const FIELD = { x: 240, y: 270 };

export interface Point {
  x: number;
  y: number;
}

const AXES = ['x', 'y'] as const;
const MAX_SPEED = 1200;
/** The seconds in which a flung shape loses most of its extra speed. */
const GLIDE = 1.2;
/** A hand's speed is that of its last so many milliseconds. */
const SWING = 100;

export const clamp = (value: number, low: number, high: number): number =>
  Math.min(high, Math.max(low, value));

/** A shape that bounces around the field. Speeds are in field units a second. */
export class Motion implements Point {
  x = 0;
  y = 0;
  private velocity: Point = { x: 0, y: 0 };
  private track: (Point & { time: number })[] = [];

  constructor(
    private readonly size: number,
    start: Point,
  ) {
    this.place(start);
  }

  /** Puts it down at rest. */
  place(point: Point): void {
    for (const axis of AXES) this[axis] = clamp(point[axis], this.size / 2, FIELD[axis] - this.size / 2);
    this.velocity = { x: 0, y: 0 };
  }

  fling({ x, y }: Point): void {
    const scale = Math.min(1, MAX_SPEED / Math.hypot(x, y));
    this.velocity = { x: x * scale, y: y * scale };
  }

  drag(point: Point, time: number): void {
    this.place(point);
    this.track = [...this.track.filter((it) => time - it.time <= SWING), { x: this.x, y: this.y, time }];
  }

  /** It flies on if the hand was moving, and otherwise stays. */
  release(time: number): void {
    const from = this.track.splice(0).find((it) => time - it.time <= SWING);
    if (!from || time === from.time) return;
    const seconds = (time - from.time) / 1000;
    this.fling({ x: (this.x - from.x) / seconds, y: (this.y - from.y) / seconds });
  }

  /** Its speed eases towards `cruise`, unless it is at rest. */
  advance(seconds: number, cruise: number): void {
    const speed = Math.hypot(this.velocity.x, this.velocity.y);
    if (speed === 0) return;
    const eased = cruise + (speed - cruise) * Math.exp(-seconds / GLIDE);
    for (const axis of AXES) {
      const room = FIELD[axis] - this.size;
      const travelled = this[axis] - this.size / 2 + this.velocity[axis] * seconds;
      // Bouncing between two walls is straight flight, folded at each.
      const phase = travelled - Math.floor(travelled / (2 * room)) * 2 * room;
      this[axis] = this.size / 2 + (phase > room ? 2 * room - phase : phase);
      this.velocity[axis] *= ((phase > room ? -1 : 1) * eased) / speed;
    }
  }
}
