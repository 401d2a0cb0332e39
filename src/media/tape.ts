import { type Command, commands } from './wire.js';

let nextId = 0;

/** Audio in the core that one channel writes while others play it. It keeps only its last `seconds`. */
export class Tape {
  readonly #send: (command: Command) => void;
  #id?: number;

  constructor(send: (command: Command) => void, seconds: number) {
    this.#send = send;
    this.#id = nextId++ >>> 0;
    send(commands.newTape(this.#id, seconds));
  }

  /** Nothing once it is closed. */
  get id(): number | undefined {
    return this.#id;
  }

  /** Ends the writing. Those who play it finish at its end. */
  seal(): void {
    if (this.#id !== undefined) this.#send(commands.sealTape(this.#id));
  }

  /** Frees it. Those who play it finish at once. */
  close(): void {
    if (this.#id !== undefined) this.#send(commands.dropTape(this.#id));
    this.#id = undefined;
  }
}
