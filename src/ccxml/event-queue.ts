import type { Party } from '../call/links.js';
import type { Clock, Timer } from '../runtime/clock.js';
import type { Letter } from './events.js';

const MAX_WAITING = 10_000;
/** An event counts once more for each this many bytes that it carries. */
const BYTES_A_PLACE = 4096;
/** Events handled before other calls get a turn. */
const BURST = 20;

export interface QueueListener {
  onLetter(letter: Letter): void;
  onEmpty(): void;
  onOverrun(problem: string): void;
}

/** A session's events, handled one at a time in the order that they came. */
export class EventQueue {
  readonly #clock: Clock;
  readonly #listener: QueueListener;
  readonly #delayed = new Map<string, { timer: Timer; places: number }>();
  #letters: { letter: Letter; places: number }[] = [];
  #places = 0;
  #state: 'held' | 'idle' | 'busy' | 'closed' = 'held';
  #pause?: Timer;

  constructor(clock: Clock, listener: QueueListener) {
    this.#clock = clock;
    this.#listener = listener;
  }

  get isEmpty(): boolean {
    return this.#letters.length + this.#delayed.size === 0;
  }

  /** Others stop well short of the limit, so that they cannot overrun this session. */
  get takesMail(): boolean {
    return this.#state !== 'closed' && this.#places < MAX_WAITING / 2;
  }

  /** Events wait until this is called. */
  start(): void {
    if (this.#state !== 'held') return;
    this.#state = 'idle';
    this.wake();
  }

  push(letter: Letter, where: 'first' | 'last' = 'last'): void {
    const places = this.#reserve(letter.event);
    if (places) this.#letters[where === 'first' ? 'unshift' : 'push']({ letter, places });
    this.wake();
  }

  /** `cargo` is what the action holds on to meanwhile. */
  later(id: string, delay: number, cargo: unknown, action: () => void): void {
    const places = this.#reserve(cargo);
    if (!places) return;
    const timer = this.#clock.after(delay, () => {
      this.cancel(id);
      action();
    });
    this.#delayed.set(id, { timer, places });
  }

  /** Whether it was still to come. */
  cancel(id: string): boolean {
    const delayed = this.#delayed.get(id);
    delayed?.timer.cancel();
    this.#places -= delayed?.places ?? 0;
    return this.#delayed.delete(id);
  }

  /** Takes out the events about these parties. */
  extract(parties: readonly Party[]): Letter[] {
    const taken = this.#letters.filter(({ letter }) => letter.source && parties.includes(letter.source));
    this.#letters = this.#letters.filter((entry) => !taken.includes(entry));
    for (const { places } of taken) this.#places -= places;
    return taken.map(({ letter }) => letter);
  }

  /** Makes sure that the listener is called, if only to hear that the queue is empty. */
  wake(): void {
    if (this.#state !== 'idle') return;
    this.#state = 'busy';
    // A timer, so that a document that retries a failure at once still lets other calls run.
    this.#pause = this.#clock.after(0, () => this.#drain());
  }

  close(): void {
    this.#state = 'closed';
    this.#pause?.cancel();
    this.#letters = [];
    for (const id of this.#delayed.keys()) this.cancel(id);
  }

  /** Gives the places that it took, or none. */
  #reserve(cargo: unknown): number {
    if (this.#state === 'closed') return 0;
    const places = Math.ceil(JSON.stringify(cargo).length / BYTES_A_PLACE);
    this.#places += places;
    if (this.#places <= MAX_WAITING) return places;
    this.#listener.onOverrun(`more than ${MAX_WAITING} events are waiting`);
    return 0;
  }

  #drain(): void {
    for (let handled = 0; handled < BURST; handled++) {
      const next = this.#letters.shift();
      if (!next) break;
      this.#places -= next.places;
      this.#listener.onLetter(next.letter);
    }
    if (this.#state === 'closed') return;
    this.#state = 'idle';
    if (this.#letters.length > 0) this.wake();
    else this.#listener.onEmpty();
  }
}
