/** Lets a test wait for a state, on real time or by running a virtual clock. */
export class Watch {
  #clock;
  #waiting = new Set();

  constructor(clock) {
    this.#clock = clock;
  }

  /** Gives the condition's value once it has one. */
  until(condition) {
    if (this.#clock?.until) return this.#clock.until(condition);
    return new Promise((resolve) => {
      const check = () => {
        const value = condition();
        if (!value) return;
        this.#waiting.delete(check);
        resolve(value);
      };
      this.#waiting.add(check);
      check();
    });
  }

  changed() {
    for (const check of this.#waiting) check();
  }
}
