import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { root } from './fingerprint.js';

export const ADDON = 'native/addon';
export const ADDON_SOURCES = [
  'native/Cargo.toml',
  'native/core/Cargo.toml',
  'native/core/src',
  `${ADDON}/binding.gyp`,
  `${ADDON}/ffi`,
  `${ADDON}/src`,
  'scripts/addon.js',
];

const build = join(root, ADDON, 'build');

class BuildFailure extends Error {
  constructor(reason, output = '') {
    super(reason);
    this.output = output;
  }
}

function run(name, command, args, folder, variables = {}) {
  const options = { cwd: join(root, folder), env: { ...process.env, ...variables }, encoding: 'utf8' };
  const { error, status, stdout, stderr } = spawnSync(command, args, options);
  if (error) throw new BuildFailure(error.code === 'ENOENT' ? `${name} is not installed` : error.message);
  if (status !== 0) throw new BuildFailure(`${name} failed, see ${ADDON}/build/failure.log`, stdout + stderr);
}

/** With its own libstdc++, a packed addon loads where the system's is older. Some systems have no static one. */
function linkerFlags() {
  const { CXX = 'g++', LDFLAGS = '' } = process.env;
  const { stdout } = spawnSync(CXX, ['-print-file-name=libstdc++.a'], { encoding: 'utf8' });
  return isAbsolute(stdout ?? '') ? `${LDFLAGS} -static-libstdc++` : LDFLAGS;
}

function compile() {
  if (process.platform !== 'linux') throw new BuildFailure(`it needs Linux, and this is ${process.platform}`);
  run(
    'cargo (Rust)',
    'cargo',
    ['build', '--release', '--locked', '--target-dir', 'target', '-p', 'tipring-ffi'],
    'native',
  );
  // Most Node installations carry their headers, which spares node-gyp a download.
  const prefix = dirname(dirname(realpathSync(process.execPath)));
  const headers = existsSync(join(prefix, 'include/node/node_api.h')) ? [`--nodedir=${prefix}`] : [];
  // npm puts its own node-gyp on the path of every script.
  run('node-gyp', 'node-gyp', ['rebuild', '--jobs=max', ...headers], ADDON, { LDFLAGS: linkerFlags() });
}

/** Builds the addon. A failure is left on disk, for the gateway to report as it falls back to WASM. */
export function buildAddon() {
  rmSync(build, { recursive: true, force: true });
  try {
    compile();
    return true;
  } catch (error) {
    if (!(error instanceof BuildFailure)) throw error;
    mkdirSync(build, { recursive: true });
    writeFileSync(join(build, 'failure.log'), `${error.message}\n${error.output}`);
    return false;
  }
}
