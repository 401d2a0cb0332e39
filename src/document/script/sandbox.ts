import { type Clock, systemClock } from '../../runtime/clock.js';
import { Budget } from './budget.js';
import { ScriptContext } from './context.js';
import { Engine } from './engine.js';

/** Runs documents' scripts in QuickJS, where they can reach neither Node nor each other. */
export class Sandbox {
  readonly #clock: Clock;
  #engine?: Promise<Engine>;
  #open = 0;

  /** Contexts earn their running time on `clock`. */
  constructor(clock: Clock = systemClock) {
    this.#clock = clock;
  }

  get openContexts(): number {
    return this.#open;
  }

  async createContext(): Promise<ScriptContext> {
    this.#engine ??= Engine.create();
    const context = new ScriptContext(await this.#engine, new Budget(this.#clock), () => this.#open--);
    this.#open++;
    return context;
  }
}
