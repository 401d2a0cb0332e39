// Builds and runs harness.cc.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { projectPath } from '../../test/support/processes.js';

const CORE = projectPath('native/target/release/libtipring_ffi.a');
const PROGRAM = projectPath('native/target/dsp-harness');

export const WHY_NO_HARNESS =
  (!existsSync('/usr/include/spandsp') && 'spandsp is not installed (Debian: libspandsp-dev)') ||
  (!existsSync(CORE) && 'the native engine is not built');

export function buildHarness() {
  const sources = [projectPath('bench/dsp/harness.cc'), CORE, '-I', projectPath('native/addon/src')];
  execFileSync('g++', ['-O2', '-std=c++17', ...sources, '-lspandsp', '-o', PROGRAM], { stdio: 'inherit' });
}

function run(mode, trials) {
  const parts = trials.flatMap(({ codes, codec, lostPacket = -1 }) => [
    Buffer.from(Int32Array.of(codes.length, codec === 'PCMA', lostPacket).buffer),
    codes,
  ]);
  return execFileSync(PROGRAM, [mode], { input: Buffer.concat(parts), encoding: 'utf8' })
    .split('\n')
    .slice(0, -1);
}

/** The keys that spandsp hears in each trial. */
export const spandspKeys = (trials) => run('keys', trials);

/** Nanoseconds a frame, by task and then by `spandsp` or `native`. */
export function nativeTimes(trial) {
  const lines = run('speed', [trial]).map((line) => line.split(' '));
  return Object.fromEntries(lines.map(([task, spandsp, native]) => [task, { spandsp: +spandsp, native: +native }]));
}
