// Regenerates wasm/pkg. With --check it only says whether that is needed.
//
// Two Rust versions never give the same bytes, so staleness is judged by a hash of the sources and
// of the generated files, recorded at the last build.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { fingerprint, root } from './fingerprint.js';

const STAMP = join(root, 'wasm/pkg.sha256');
const COVERED = [
  'native/core/Cargo.toml',
  'native/core/src',
  'scripts/wasm.js',
  'wasm/Cargo.lock',
  'wasm/Cargo.toml',
  'wasm/src',
  'wasm/pkg',
];

function fail(message) {
  console.error(message);
  process.exit(1);
}

/** A standard library that was built locally carries its path past any flag. The length must stay. */
function hideSysroot(file) {
  const sysroot = execFileSync(process.env.RUSTC ?? 'rustc', ['--print=sysroot'], { encoding: 'latin1' }).trim();
  writeFileSync(
    file,
    readFileSync(file, 'latin1').replaceAll(`${sysroot}/src/`, '/'.padStart(sysroot.length + 5, '.')),
    'latin1',
  );
}

function regenerate() {
  const cargoHome = process.env.CARGO_HOME ?? join(homedir(), '.cargo');
  const flags = [
    '-Ctarget-feature=+simd128',
    // Panic messages would otherwise carry this machine's paths.
    `--remap-path-prefix=${root}=`,
    `--remap-path-prefix=${cargoHome}/registry/src=crates`,
  ];
  const { error, status } = spawnSync(
    'wasm-pack',
    ['build', '--release', '--target=web', '--mode=no-install', '--no-pack', '--out-name=core'],
    { cwd: join(root, 'wasm'), stdio: 'inherit', env: { ...process.env, CARGO_ENCODED_RUSTFLAGS: flags.join('\x1f') } },
  );
  if (error) fail('wasm-pack is not installed. docs/development.md lists what this script needs.');
  if (status !== 0) process.exit(1);
  hideSysroot(join(root, 'wasm/pkg/core_bg.wasm'));
  rmSync(join(root, 'wasm/pkg/.gitignore'), { force: true });
  writeFileSync(STAMP, `${fingerprint(COVERED)}\n`);
}

if (!process.argv.includes('--check')) regenerate();
else if (readFileSync(STAMP, 'utf8').trim() !== fingerprint(COVERED)) {
  fail('wasm/pkg does not match its sources. Run "npm run build:wasm" and commit the result.');
}
