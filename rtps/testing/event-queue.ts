interface Event {
  at: number;
  order: number;
  run(): void;
  isLive(): boolean;
}

const precedes = (a: Event, b: Event): boolean => a.at < b.at || (a.at === b.at && a.order < b.order);

/** A binary heap by time; events at one time keep their order. */
export class EventQueue {
  private readonly heap: Event[] = [];
  private order = 0;

  add(at: number, run: () => void, isLive = (): boolean => true): void {
    const { heap } = this;
    const event = { at, order: this.order++, run, isLive };
    let place = heap.length;
    for (; place > 0 && precedes(event, heap[(place - 1) >> 1]); place = (place - 1) >> 1) {
      heap[place] = heap[(place - 1) >> 1];
    }
    heap[place] = event;
  }

  takeUpTo(time: number): Event | undefined {
    while (this.heap.length > 0 && this.heap[0].at <= time) {
      const event = this.pop();
      if (event.isLive()) return event;
    }
    return undefined;
  }

  private pop(): Event {
    const { heap } = this;
    const [first] = heap;
    const last = heap.pop() as Event;
    if (heap.length === 0) return first;
    let place = 0;
    for (let child = 1; child < heap.length; child = 2 * place + 1) {
      if (child + 1 < heap.length && precedes(heap[child + 1], heap[child])) child++;
      if (!precedes(heap[child], last)) break;
      heap[place] = heap[child];
      place = child;
    }
    heap[place] = last;
    return first;
  }
}
