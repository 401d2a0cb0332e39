// The soak's tables and verdicts.
import { median, printTable, verdict } from '../table.js';

/** Shares of the run. By the first window the code is compiled, and the caches and pools are full. */
const WINDOWS = { early: [0.25, 0.35], last: [0.9, 1] };
/** The bytes by which each may grow between the windows: some for noise, and some for each call. */
const TOLERANCES = {
  heapUsed: { name: 'JavaScript heap, collected', noise: 2e6, perCall: 100 },
  external: { name: 'Buffers and WASM memory', noise: 2e6, perCall: 100 },
  rss: { name: 'Resident memory', noise: 12e6, perCall: 250 },
};

export const megabytes = (bytes) => (bytes / 1e6).toFixed(1);

export function printCalls(tally) {
  const rows = Object.entries(tally).map(([family, { completed, cancelled, left, wrong }]) => [
    family,
    ...[completed, cancelled, left, wrong],
    verdict(wrong === 0),
  ]);
  printTable(['Calls', 'Ran to their end', 'Cancelled', 'Hung up', 'Not as scripted', 'Result'], rows.sort());
}

/** `samples` were taken at even intervals, while the calls came. */
export function printMemory(samples) {
  const [early, last] = Object.values(WINDOWS).map(([from, to]) =>
    samples.slice(Math.floor(from * samples.length), Math.ceil(to * samples.length)),
  );
  const [callsBefore, callsAfter] = [early, last].map((window) => median(window.map(({ stats }) => stats.callsTaken)));
  const calls = callsAfter - callsBefore;
  const rows = Object.entries(TOLERANCES).map(([key, { name, noise, perCall }]) => {
    const [before, after] = [early, last].map((window) => median(window.map(({ memory }) => memory[key])));
    const [growth, allowed] = [after - before, noise + perCall * calls];
    const figures = [before, after, growth, allowed].map(megabytes);
    return [name, ...figures, Math.round(growth / calls), verdict(growth <= allowed)];
  });
  printTable([`MB, ${calls} calls apart`, 'Early', 'Last', 'Growth', 'Allowed', 'Bytes a call', 'Result'], rows);
}

export function printCounts({ idle, peak, end }) {
  const rows = Object.keys(idle).map((name) => [
    name,
    idle[name],
    peak[name],
    end[name],
    verdict(end[name] === idle[name]),
  ]);
  printTable(['Held', 'Idle', 'Most', 'At the end', 'Result'], rows);
}

export function printLog({ explained, unexplained }) {
  printTable(
    ['Warnings and errors in the log', 'Count', 'Result'],
    [
      ['About the faults of the mix', explained, ''],
      ['Others', unexplained, verdict(unexplained === 0)],
    ],
  );
}
