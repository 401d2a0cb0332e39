import { setImmediate as nextTurn } from 'node:timers/promises';

/** A clock that moves only when a test moves it, and stands still while real I/O is under way. */
export class VirtualClock {
  #now = 0;
  #timers = new Set();
  #work = new Set();

  now() {
    return this.#now;
  }

  after(milliseconds, action) {
    const timer = { due: this.#now + milliseconds, action, cancel: () => this.#timers.delete(timer) };
    this.#timers.add(timer);
    return timer;
  }

  get pendingTimers() {
    return this.#timers.size;
  }

  /** Holds the clock until this real work is done. */
  during(promise) {
    const settled = Promise.allSettled([promise]).then(() => this.#work.delete(settled));
    this.#work.add(settled);
    return promise;
  }

  async advance(milliseconds) {
    const end = this.#now + milliseconds;
    await this.#run(end, () => false);
    this.#now = end;
  }

  /** Runs until the condition holds, and gives its value. */
  async until(condition, limit = 600_000) {
    await this.#run(this.#now + limit, condition);
    const value = condition();
    if (!value) throw new Error(`never happened: ${condition}`);
    return value;
  }

  /** Runs until the promise settles. */
  async resolve(promise) {
    let settled = false;
    void Promise.allSettled([promise]).then(() => {
      settled = true;
    });
    await this.until(() => settled);
    return promise;
  }

  /** Puts sip.js, which uses the global timers, on this clock for the rest of the test. */
  takeOverGlobalTimers(t) {
    const { setTimeout, clearTimeout, setInterval, clearInterval } = globalThis;
    const fromSipJs = () => new Error().stack.split('\n')[3].includes('sip.js');
    const cancel = (real) => (timer) => (timer?.cancel ? timer.cancel() : real(timer));
    const every = (action, delay) => {
      let timer;
      const schedule = () => {
        timer = this.after(delay, () => {
          schedule();
          action();
        });
      };
      schedule();
      return { cancel: () => timer.cancel() };
    };
    globalThis.setTimeout = (...args) => (fromSipJs() ? this.after(args[1], args[0]) : setTimeout(...args));
    globalThis.setInterval = (...args) => (fromSipJs() ? every(...args) : setInterval(...args));
    globalThis.clearTimeout = cancel(clearTimeout);
    globalThis.clearInterval = cancel(clearInterval);
    t.teardown(() => Object.assign(globalThis, { setTimeout, clearTimeout, setInterval, clearInterval }));
  }

  async #run(end, done) {
    for (;;) {
      await nextTurn();
      if (this.#work.size > 0) {
        await Promise.all(this.#work);
        continue;
      }
      let next;
      for (const timer of this.#timers) if (!next || timer.due < next.due) next = timer;
      if (done() || !next || next.due > end) return;
      this.#timers.delete(next);
      this.#now = Math.max(this.#now, next.due);
      next.action();
    }
  }
}
