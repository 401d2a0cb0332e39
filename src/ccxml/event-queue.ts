import { randomUUID } from 'node:crypto';
import type { Clock, Timer } from '../runtime/clock.js';
import type { CcxmlEvent } from './events.js';

const MAX_WAITING = 1000;
/** Events handled before other calls get a turn. */
const BURST = 50;
/** Events in a row, with the queue never empty, that mark a session as running away. */
const MAX_CHAIN = 1000;

export interface QueueListener {
  onEvent(event: CcxmlEvent): void;
  onEmpty(): void;
  onOverrun(problem: string): void;
}

/** A session's events, handled one at a time in the order that they came. */
export class EventQueue {
  readonly #clock: Clock;
  readonly #listener: QueueListener;
  readonly #events: CcxmlEvent[] = [];
  readonly #delayed = new Map<string, Timer>();
  #state: 'held' | 'idle' | 'busy' | 'closed' = 'held';
  #pause?: Timer;
  #chain = 0;

  constructor(clock: Clock, listener: QueueListener) {
    this.#clock = clock;
    this.#listener = listener;
  }

  get hasDelayed(): boolean {
    return this.#delayed.size > 0;
  }

  /** Events wait until this is called. */
  start(): void {
    if (this.#state !== 'held') return;
    this.#state = 'idle';
    this.#wake();
  }

  push(event: CcxmlEvent): void {
    if (this.#hasRoom()) this.#events.push(event);
    this.#wake();
  }

  /** Puts an event ahead of all that are waiting. */
  pushFirst(event: CcxmlEvent): void {
    if (this.#hasRoom()) this.#events.unshift(event);
    this.#wake();
  }

  /** Gives the id that cancels it. */
  pushLater(delay: number, events: (sendId: string) => CcxmlEvent[]): string {
    const id = randomUUID();
    const deliver = (): void => {
      this.#delayed.delete(id);
      for (const event of events(id)) this.push(event);
    };
    if (delay === 0) deliver();
    else if (this.#hasRoom()) this.#delayed.set(id, this.#clock.after(delay, deliver));
    return id;
  }

  /** Whether the event was still to come. */
  cancel(id: string): boolean {
    this.#delayed.get(id)?.cancel();
    return this.#delayed.delete(id);
  }

  close(): void {
    this.#state = 'closed';
    this.#pause?.cancel();
    this.#events.length = 0;
    for (const id of this.#delayed.keys()) this.cancel(id);
  }

  #hasRoom(): boolean {
    if (this.#state !== 'closed' && this.#events.length + this.#delayed.size >= MAX_WAITING) {
      this.#listener.onOverrun(`more than ${MAX_WAITING} events are waiting`);
    }
    return this.#state !== 'closed';
  }

  #wake(): void {
    if (this.#state !== 'idle') return;
    this.#state = 'busy';
    // A timer, so that a document that retries a failure at once still lets other calls run.
    this.#pause = this.#clock.after(0, () => this.#drain());
  }

  #drain(): void {
    for (let event = this.#events.shift(); event; event = this.#events.shift()) {
      this.#listener.onEvent(event);
      if (this.#state === 'closed') return;
      if (++this.#chain === MAX_CHAIN) {
        this.#listener.onOverrun(`it handled ${MAX_CHAIN} events without a pause, the last being "${event.name}"`);
      } else if (this.#chain % BURST === 0) {
        this.#pause = this.#clock.after(0, () => this.#drain());
        return;
      }
    }
    if (this.#state === 'closed') return;
    this.#chain = 0;
    this.#state = 'idle';
    this.#listener.onEmpty();
  }
}
