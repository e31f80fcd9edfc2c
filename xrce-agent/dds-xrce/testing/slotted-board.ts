import { Board } from './board.js';
import { ALL, type Rig } from './rig.js';

const [DATA, HEARTBEAT, FRAGMENT] = [9, 11, 13];

/** Takes a reliable stream as eProsima's client does: in a ring of slots that must hold a whole sample. */
export class SlottedBoard {
  readonly samples: Buffer[] = [];
  private readonly slots: (Buffer | undefined)[];
  private next = 0;
  private announced = -1;
  private readonly send: (message: Uint8Array) => void;

  /** A board whose reader exists already, in a new session that only reads. */
  static async reading(rig: Rig, slots: number): Promise<SlottedBoard> {
    const earlier = await Board.connect(rig);
    await earlier.createAll(ALL);
    const board = new SlottedBoard(rig, slots);
    board.send(Buffer.from('8000000000011000585243450100010f000b0a2d8100fc01', 'hex'));
    board.send(Buffer.from('8180000008011000000a000680000001ffff000000000000', 'hex'));
    await rig.run();
    return board;
  }

  private constructor(rig: Rig, count: number) {
    this.slots = Array(count).fill(undefined);
    this.send = rig.wire((message) => this.receive(message));
  }

  private slot(sequence: number): Buffer | undefined {
    return this.slots[sequence % this.slots.length];
  }

  private receive(message: Buffer): void {
    if (message[1] === 0 && message[4] !== HEARTBEAT) return;
    const sequence = message.readUInt16LE(message[1] === 0 ? 10 : 2);
    this.announced = Math.max(this.announced, sequence);
    if (message[1] !== 0 && sequence >= this.next && sequence < this.next + this.slots.length) {
      this.slots[sequence % this.slots.length] ??= message.subarray(4);
      while (this.takeSubmessage());
    }
    let first = this.next;
    while (this.slot(first)) first++;
    let missing = 0;
    for (let i = 0; i < 16 && first + i <= this.announced; i++) if (!this.slot(first + i)) missing |= 1 << i;
    this.send(Buffer.of(0x81, 0, 0, 0, 10, 1, 5, 0, first, first >> 8, missing >> 8, missing, 0x80));
  }

  private takeSubmessage(): boolean {
    const parts: Buffer[] = [];
    for (let part; (part = this.slot(this.next + parts.length));) {
      parts.push(part);
      if (part[0] !== FRAGMENT || part[1] & 2) {
        const whole = part[0] === FRAGMENT ? Buffer.concat(parts.map((each) => each.subarray(4))) : part;
        if (whole[0] === DATA) this.samples.push(whole.subarray(8));
        for (let count = parts.length; count > 0; count--)
          this.slots[this.next++ % this.slots.length] = undefined;
        return true;
      }
      if (parts.length === this.slots.length)
        throw new Error('the client hangs: its slots are full of fragments');
    }
    return false;
  }
}
