import { ScriptContext } from './context.js';
import { Heap } from './heap.js';

/** Runs documents' scripts in QuickJS, where they can reach neither Node nor each other. */
export class Sandbox {
  #heap?: Promise<Heap>;
  #open = 0;

  get openContexts(): number {
    return this.#open;
  }

  async createContext(): Promise<ScriptContext> {
    this.#heap ??= Heap.create();
    const heap = this.#heap;
    const context = new ScriptContext(await heap, (spoiled) => {
      this.#open--;
      // New calls get a fresh heap, and this one is freed with its last context.
      if (spoiled && this.#heap === heap) this.#heap = undefined;
    });
    this.#open++;
    return context;
  }
}
