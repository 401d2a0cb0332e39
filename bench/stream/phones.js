// Builds and runs phones.cc, for the dialler of bench/load.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { compile, start } from '../load/programs.js';
import { BURST, LATE, PACED } from './frames.js';

export async function startPhones(count) {
  const folder = mkdtempSync(`${tmpdir()}/tipring-bench-`);
  process.once('exit', () => rmSync(folder, { recursive: true }));
  compile('stream/phones.cc', `${folder}/phones`);
  const { child, ports, lines } = await start(`${folder}/phones`, [String(count)]);
  return {
    pid: child.pid,
    portOf: (line) => ports[line],
    connect() {},
    /** The frames that a call then misses count as lost. */
    disconnect() {},
    /** Ends them. What they have sent and heard is as the agent keeps it. `burstEnds` has each one's last arrival. */
    async report() {
      child.stdin.end();
      const report = { sent: [], lateness: [], heard: { [PACED]: [], [LATE]: [] }, burstEnds: new Map() };
      for await (const line of lines) note(line.split(' '), report);
      return report;
    },
  };
}

function note([event, ...words], { sent, lateness, heard, burstEnds }) {
  if (event === 'sent') {
    sent.push(Number(words[0]));
    lateness.push(Number(words[1]));
    return;
  }
  const [kind, number, time, arrival] = words;
  if (kind === BURST) burstEnds.set(Number(number), Number(arrival));
  else heard[kind].push(Number(time), arrival - time);
}
