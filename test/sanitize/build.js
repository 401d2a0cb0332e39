// Builds the addon with a sanitizer, apart from the one that the product loads.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'yaml';
import { ADDON, ADDON_SOURCES } from '../../scripts/addon.js';
import { fingerprint, root } from '../../scripts/fingerprint.js';

const run = (command, args) => execFileSync(command, args, { cwd: join(root, ADDON), stdio: 'inherit' });

/** Stable Rust has no sanitizers. Its test profile at least checks arithmetic, and the terms of unsafe calls. */
function buildCore() {
  run('cargo', ['build', '--quiet', '--locked', '--profile=test', '--target-dir=../target', '-p', 'tipring-ffi']);
  return '../target/debug/libtipring_ffi.a';
}

/** Gives the path of the addon. */
export function buildAddon(name, flags) {
  const folder = join(root, 'native/target/sanitize', name);
  const [addon, stamp] = [`${folder}/tipring.node`, `${folder}/.stamp`];
  const current = `${flags} ${fingerprint([...ADDON_SOURCES, 'test/sanitize/build.js'])}`;
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === current) return addon;
  console.log(`Building with ${flags[0]}…`);
  mkdirSync(folder, { recursive: true });
  // gyp's syntax, with its comments and trailing commas, is also YAML.
  const [{ sources, defines, cflags_cc }] = parse(readFileSync(join(root, ADDON, 'binding.gyp'), 'utf8')).targets;
  const nodeHeaders = join(dirname(realpathSync(process.execPath)), '../include/node');
  run('g++', [
    ...['-shared', '-fPIC', '-pthread', '-O1', '-g1', '-fno-omit-frame-pointer', ...flags, ...cflags_cc],
    ...defines.map((define) => `-D${define}`),
    ...['-isystem', nodeHeaders, '-isystem', join(root, 'node_modules/node-addon-api')],
    ...[...sources, buildCore(), '-Wl,--exclude-libs,ALL', '-Wl,--gc-sections', '-o', addon],
  ]);
  writeFileSync(stamp, current);
  return addon;
}
