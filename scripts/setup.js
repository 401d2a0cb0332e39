// Installs and builds whatever is missing or out of date. It needs nothing but Node.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ADDON, ADDON_SOURCES, buildAddon } from './addon.js';
import { fingerprint, root } from './fingerprint.js';

/** Runs `work` unless the stamp shows that it has succeeded on these sources. */
function refresh({ title, sources, stamp, work }) {
  const file = join(root, stamp);
  const current = `${process.platform} ${process.arch} ${fingerprint(sources)}`;
  if (existsSync(file) && readFileSync(file, 'utf8') === current) return;
  console.error(`${title}…`);
  if (!work()) return;
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, current);
}

function runOrExit(script, args) {
  const { status } = spawnSync(process.execPath, [script, ...args], { cwd: root, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

/** Whether node_modules has each package at its locked version, whoever installed it. */
function installed() {
  const read = (file) => JSON.parse(readFileSync(join(root, file), 'utf8')).packages;
  if (!existsSync(join(root, 'node_modules/.package-lock.json'))) return false;
  const present = read('node_modules/.package-lock.json');
  return Object.entries(read('package-lock.json')).every(
    ([path, { version, optional }]) => path === '' || optional || present[path]?.version === version,
  );
}

if (!process.env.npm_execpath) {
  console.error('Run this as "npm run build".');
  process.exit(1);
}

if (!installed()) {
  console.error('Installing packages…');
  // The flags of the npm that runs this, as in `npm pack --dry-run`, are inherited.
  runOrExit(process.env.npm_execpath, ['ci', '--include=dev', '--no-dry-run', '--no-audit', '--no-fund']);
}

refresh({
  title: 'Compiling TypeScript',
  sources: ['src', 'tsconfig.json', 'wasm/pkg', 'package-lock.json'],
  stamp: 'dist/.stamp',
  work() {
    rmSync(join(root, 'dist'), { recursive: true, force: true });
    runOrExit('node_modules/typescript/bin/tsc', []);
    chmodSync(join(root, 'dist/cli/main.js'), 0o755);
    return true;
  },
});

refresh({
  title: 'Building the native engine',
  sources: ADDON_SOURCES,
  stamp: `${ADDON}/build/.stamp`,
  work: buildAddon,
});

// tap would do this itself, but too late for its first run, which would keep the loaders that .taprc turns off.
if (process.argv.includes('--tests')) {
  refresh({
    title: 'Preparing tap',
    sources: ['.taprc'],
    stamp: 'node_modules/.tap-stamp',
    work() {
      runOrExit('node_modules/tap/dist/esm/run.mjs', ['build']);
      return true;
    },
  });
}
