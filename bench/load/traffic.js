// Patterns of calls, and what they cost the server.
import { setTimeout as sleep } from 'node:timers/promises';
import { Dialler } from './dialler.js';
import { cpuOf } from './process.js';
import { startPhones } from './programs.js';

const RAMP_RATE = 100;
const SHORT_CALL = 250;

/** Starts each task on time, however long those before it take. */
export async function atRate(perSecond, count, task) {
  const start = performance.now();
  const tasks = [];
  for (let index = 0; index < count; index++) {
    const early = start + (1000 * index) / perSecond - performance.now();
    if (early > 0) await sleep(early);
    tasks.push(task(index));
  }
  return Promise.all(tasks);
}

/** The phones' report on some seconds, with the server's CPU in microseconds a second. */
export async function watch({ pid, phones }, seconds) {
  await phones.report();
  const [cpu, start] = [cpuOf(pid), performance.now()];
  await sleep(1000 * seconds);
  return { cpu: (1000 * (cpuOf(pid) - cpu)) / (performance.now() - start), ...(await phones.report()) };
}

/** Callers of one server, which has a `pid`, a `port` and a `user`. */
export class Traffic {
  held = [];

  static async open(folder, server) {
    const phones = await startPhones(folder);
    return Object.assign(new Traffic(), { pid: server.pid, phones, dialler: await Dialler.open(server, phones) });
  }

  /** Places calls, which stay up, until this many have been answered. */
  async holdCalls(count) {
    for (let round = 0; this.held.length < count; round++) {
      const calls = await atRate(RAMP_RATE / 2 ** round, count - this.held.length, () => this.dialler.dial());
      this.held.push(...calls.filter(({ status }) => status === 200));
      const failure = calls.find(({ status }) => status !== 200);
      if (failure && round === 3) throw new Error(`with ${this.held.length} calls up, another got ${failure.status}`);
      await sleep(failure ? 3000 : 1000);
    }
  }

  /** Places calls that hang up soon after the prompt begins. `cpu` is the server's, in microseconds for them all. */
  async shortCalls(perSecond, seconds) {
    await this.phones.report();
    const cpu = cpuOf(this.pid);
    const calls = await atRate(perSecond, Math.round(perSecond * seconds), async () => {
      const start = performance.now();
      const call = await this.dialler.dial();
      const wait = performance.now() - start;
      if (call.status === 200) await sleep(SHORT_CALL);
      return { ...call, wait, completed: await this.dialler.hangUp(call) };
    });
    return { calls, cpu: cpuOf(this.pid) - cpu, ...(await this.phones.report()) };
  }

  /** Gives how many of the held calls had been lost. */
  async close() {
    const ends = await atRate(2 * RAMP_RATE, this.held.length, (index) => this.dialler.hangUp(this.held[index]));
    this.dialler.close();
    this.phones.stop();
    return ends.filter((confirmed) => !confirmed).length;
  }
}
