import { Queue } from './queue.js';

export const RESOLVED: Promise<void> = Promise.resolve();

/** Runs the application's code in order, in a microtask, so never from inside the engine. */
export class Dispatcher {
  private readonly tasks = new Queue<() => void>();
  private scheduled = false;

  /** `onError` gets what a task or a listener throws. */
  constructor(readonly onError: (error: unknown, event: string) => void) {}

  post(task: () => void): void {
    this.tasks.push(task);
    if (this.scheduled) return;
    this.scheduled = true;
    void RESOLVED.then(this.run);
  }

  private readonly run = (): void => {
    for (let task = this.tasks.shift(); task; task = this.tasks.shift()) {
      try {
        task();
      } catch (error) {
        this.onError(error, 'callback');
      }
    }
    this.scheduled = false;
  };
}
