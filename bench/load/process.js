// Another process's use of the machine, from Linux's /proc.
import { readFileSync } from 'node:fs';

const MICROSECONDS_A_TICK = 10_000;

/** Microseconds of CPU so far, in all threads. */
export function cpuOf(pid) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ').slice(11, 13);
  return (Number(user) + Number(system)) * MICROSECONDS_A_TICK;
}

/** Resident kilobytes. */
export const memoryOf = (pid) => Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) * 1.024;

/** Gives a function that tells how much of the machine's time its hypervisor has kept for others since. */
export function watchSteal() {
  const read = () => readFileSync('/proc/stat', 'utf8').split(/\s+/).slice(1, 9).map(Number);
  const before = read();
  return () => {
    const ticks = read().map((count, index) => count - before[index]);
    const share = ticks.at(-1) / ticks.reduce((sum, count) => sum + count);
    return `The hypervisor withheld ${(100 * share).toFixed(1)}% of the CPU time.`;
  };
}
