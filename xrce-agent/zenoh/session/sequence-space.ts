/** Numbers count up for ever here, and wrap at the negotiated size on the wire. */
export class SequenceSpace {
  readonly size: number;

  constructor(bits: number) {
    this.size = 2 ** bits;
  }

  toWire(number: number): number {
    return number < this.size ? number : number % this.size;
  }

  /** How far a wire number is ahead of one of ours; negative if it is behind. */
  distance(from: number, wire: number): number {
    const { size } = this;
    const difference = this.toWire(wire) - this.toWire(from);
    if (difference >= size / 2) return difference - size;
    return difference < -size / 2 ? difference + size : difference;
  }
}
