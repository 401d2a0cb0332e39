import type { QuickJSContext, QuickJSHandle, QuickJSRuntime } from 'quickjs-emscripten-core';
import { messageOf } from '../../runtime/errors.js';
import type { Heap } from './heap.js';

/** QuickJS asks whether to go on about every 10,000 loop turns or calls. Counting those is repeatable. */
const MAX_POLLS = 300;
/** For loops whose turns are slow. */
const MAX_MILLISECONDS = 1000;
const MAX_ALLOCATION = 16 * 1024 * 1024;
const MAX_STACK = 128 * 1024;

/** A script or an expression failed. */
export class ScriptError extends Error {}

/** A script used up its time or memory, so its session cannot go on. */
export class ScriptLimitError extends Error {}

/** One session's variables and functions. No handle outlives a call to `evaluate`, so none can leak. */
export class ScriptContext {
  readonly #heap: Heap;
  readonly #runtime: QuickJSRuntime;
  readonly #context: QuickJSContext;
  readonly #onClosed: (spoiled: boolean) => void;
  #polls = 0;
  #deadline = 0;
  #bloated = false;
  #state: 'usable' | 'damaged' | 'closed' = 'usable';

  /** `onClosed` learns whether the context has left its heap damaged or bloated. */
  constructor(heap: Heap, onClosed: (spoiled: boolean) => void) {
    const runtime = heap.newRuntime();
    this.#heap = heap;
    this.#runtime = runtime;
    this.#onClosed = onClosed;
    runtime.setMemoryLimit(MAX_ALLOCATION);
    runtime.setMaxStackSize(MAX_STACK);
    runtime.setInterruptHandler(() => {
      this.#polls = performance.now() > this.#deadline ? Number.POSITIVE_INFINITY : this.#polls + 1;
      return this.#polls > MAX_POLLS;
    });
    this.#context = runtime.newContext();
  }

  /** Runs code, and gives its result if that is a string. */
  evaluate(code: string): string | undefined {
    if (this.#state !== 'usable') throw new ScriptLimitError('the script context has ended');
    this.#polls = 0;
    this.#deadline = performance.now() + MAX_MILLISECONDS;
    let failure: string;
    try {
      const result = this.#heap.rationed(() => this.#context.evalCode(code, 'script', { type: 'global' }));
      if (!result.error) return result.value.consume((value) => this.#stringOf(value));
      failure = result.error.consume((error) => this.#describe(error));
    } catch (error) {
      // Thrown through QuickJS, such as an overflow of Node's own stack.
      this.#state = 'damaged';
      throw new ScriptLimitError(`the script failed: ${messageOf(error)}`);
    }
    if (this.#polls > MAX_POLLS) throw new ScriptLimitError('the script ran too long');
    // With no room even for an error object, QuickJS throws null.
    this.#bloated = /^(InternalError: out of memory|null$)/.test(failure);
    if (this.#bloated) throw new ScriptLimitError('the script ran out of memory');
    throw new ScriptError(failure);
  }

  close(): void {
    if (this.#state === 'closed') return;
    const damaged = this.#state === 'damaged' || !this.#dispose();
    this.#state = 'closed';
    this.#onClosed(damaged || this.#bloated);
  }

  #dispose(): boolean {
    try {
      this.#context.dispose();
      this.#runtime.dispose();
      return true;
    } catch {
      return false;
    }
  }

  #stringOf(value: QuickJSHandle): string | undefined {
    return this.#context.typeof(value) === 'string' ? this.#context.getString(value) : undefined;
  }

  #describe(error: QuickJSHandle): string {
    return this.#context.getString(error).slice(0, 500) || 'the script threw an exception';
  }
}
