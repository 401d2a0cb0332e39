// `npm run sanitize`: runs each scenario in a process of its own, under each sanitizer.
import { execFileSync, spawnSync } from 'node:child_process';
import { projectPath } from '../support/processes.js';
import { buildAddon } from './build.js';
import { ABRUPT_EXIT, SCENARIOS } from './scenarios.js';

const HANG_SECONDS = 60;

const SANITIZERS = {
  address: {
    flags: ['-fsanitize=address,undefined', '-fno-sanitize-recover=all', '-D_GLIBCXX_ASSERTIONS'],
    library: 'libasan.so',
    options: (scenario) => ({
      ASAN_OPTIONS: `detect_stack_use_after_return=1 detect_leaks=${Number(scenario !== ABRUPT_EXIT)}`,
      UBSAN_OPTIONS: 'print_stacktrace=1',
    }),
  },
  thread: {
    flags: ['-fsanitize=thread'],
    library: 'libtsan.so',
    options: () => ({ TSAN_OPTIONS: 'exitcode=0 atexit_sleep_ms=0' }),
  },
};

/** TSan cannot see Node's atomics, and so finds races within Node. A race of ours has a frame in the addon. */
function withoutNodesRaces(output) {
  return output
    .replace(/^=+\nWARNING: ThreadSanitizer.*?^=+\n/gms, (report) => (report.includes('tipring.node') ? report : ''))
    .replace(/^ThreadSanitizer: reported \d+ warnings\n/m, '');
}

/** Nothing if it ran cleanly. Node is not built with a sanitizer, so the runtime has to be preloaded. */
function problemIn(scenario, addon, { library, options }) {
  const runtime = execFileSync('g++', [`-print-file-name=${library}`], { encoding: 'utf8' }).trim();
  const args = ['--expose-gc', '--require', projectPath('test/sanitize/use-build.cjs')];
  const { error, status, signal, stderr } = spawnSync(
    process.execPath,
    [...args, projectPath('test/sanitize/runner.js'), scenario],
    {
      env: { ...process.env, ...options(scenario), LD_PRELOAD: runtime, SANITIZED_ADDON: addon },
      encoding: 'utf8',
      timeout: 1000 * HANG_SECONDS,
      maxBuffer: 2 ** 26,
      killSignal: 'SIGKILL',
    },
  );
  const output = withoutNodesRaces(stderr);
  if (status === 0 && !output) return undefined;
  return `${output}\n${error?.message ?? `It ended with ${signal ?? `status ${status}`}.`}\n`;
}

for (const [name, sanitizer] of Object.entries(SANITIZERS)) {
  const addon = buildAddon(name, sanitizer.flags);
  for (const scenario of Object.keys(SCENARIOS)) {
    const problem = problemIn(scenario, addon, sanitizer);
    console.log(`${name.padEnd(9)}${scenario.padEnd(40)}${problem ? `FAILED\n${problem}` : 'ok'}`);
    if (problem) process.exitCode = 1;
  }
}
