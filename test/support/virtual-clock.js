import { VirtualClock as Clock } from '../../dist/testing/virtual-clock.js';

/** The simulator's clock, with the waits that tests need. */
export class VirtualClock extends Clock {
  async advance(milliseconds) {
    await this.run(milliseconds);
  }

  /** Runs until the condition holds, and gives its value. */
  async until(condition, limit = 600_000) {
    await this.run(limit, condition);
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
}
