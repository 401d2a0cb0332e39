import { randomInt } from 'node:crypto';
import { type Budget, FUEL_PER_RUN } from './budget.js';
import type { Edit, Question } from './edits.js';
import type { Engine, Job } from './engine.js';
import { ScriptError, ScriptLimitError, TOO_LONG } from './errors.js';
import { foresee } from './foresight.js';
import { Image } from './heap.js';

export { ScriptError, ScriptLimitError };

/**
 * In WASM, QuickJS collects cycles by the number of allocations, whatever their size, so a few ended
 * scopes with large values could fill the memory. Making many small cycles sets the collector off.
 */
const COLLECT_GARBAGE = 'for (let n = 0; n < 20000; n++) { const ring = {}; ring.next = ring; }';
const MAX_WAITING_EDITS = 64;
const FIRST_COLLECTION_BYTES = 4 * 1024 * 1024;
const BYTES_BETWEEN_COLLECTIONS = 256 * 1024;

/** One session's variables and functions. A script that passes a limit ends it for good. */
export class ScriptContext {
  readonly #engine: Engine;
  readonly #budget: Budget;
  readonly #image = new Image();
  /** They wait for the next script, which may never come. */
  readonly #edits: Edit[] = [['seed', Array.from({ length: 4 }, () => randomInt(1, 2 ** 31))]];
  #collectAt = FIRST_COLLECTION_BYTES;
  #onClosed?: () => void;
  /** Why nothing more can run. */
  #ended?: string;

  constructor(engine: Engine, budget: Budget, onClosed: () => void) {
    this.#engine = engine;
    this.#budget = budget;
    this.#onClosed = onClosed;
  }

  /** Runs code, and gives its result if that is a string. */
  evaluate(code: string): string | undefined {
    this.#makeEdits();
    return this.#run({ code });
  }

  edit(edit: Edit): void {
    if (this.#ended) throw new ScriptLimitError(this.#ended);
    if (this.#edits.push(edit) === MAX_WAITING_EDITS) this.#makeEdits();
  }

  ask(question: Question): string | undefined {
    // An image has no size until something has run in it.
    const foreseen = this.#image.size > 0 || this.#ended ? undefined : foresee(this.#edits, question);
    return foreseen ? foreseen.answer : this.#run({ edits: JSON.stringify([...this.#edits.splice(0), question]) });
  }

  close(): void {
    this.#end('the script context has ended');
    this.#onClosed?.();
    this.#onClosed = undefined;
  }

  #makeEdits(): void {
    if (this.#edits.length > 0) this.#run({ edits: JSON.stringify(this.#edits.splice(0)) });
  }

  #run(job: Job): string | undefined {
    if (this.#image.size > this.#collectAt) this.#collectGarbage();
    if (this.#ended) throw new ScriptLimitError(this.#ended);
    const fuel = this.#budget.allowance();
    const outcome = this.#engine.run(this.#image, job, fuel);
    this.#budget.spend(fuel - this.#engine.fuel);
    if (outcome.kind === 'returned') return outcome.text;
    if (outcome.kind === 'threw') throw new ScriptError(outcome.problem);
    const overdrawn = outcome.problem === TOO_LONG && fuel < FUEL_PER_RUN;
    this.#end(overdrawn ? `${TOO_LONG}, together with those before it` : outcome.problem);
    throw new ScriptLimitError(this.#ended);
  }

  #collectGarbage(): void {
    const outcome = this.#engine.run(this.#image, { code: COLLECT_GARBAGE }, FUEL_PER_RUN);
    this.#collectAt = this.#image.size + BYTES_BETWEEN_COLLECTIONS;
    if (outcome.kind === 'stopped') this.#end(outcome.problem);
  }

  #end(reason: string): void {
    this.#ended = reason;
    this.#engine.discard(this.#image);
  }
}
