// Type-checks the sources, and writes a report of each export in package.json. With --check it only compares.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { extractEach } from './extractor.js';
import { root } from './fingerprint.js';

const REPORTS = join(root, 'docs/api-report');

/** The text of each report, by its file's name. */
function reportsFrom(declarations) {
  const tsc = ['node_modules/typescript/bin/tsc', '--emitDeclarationOnly', '--outDir', declarations];
  if (spawnSync(process.execPath, tsc, { cwd: root, stdio: 'inherit' }).status !== 0) process.exit(1);
  extractEach(declarations, (name) => ({
    apiReport: {
      enabled: true,
      reportFileName: name.replaceAll('/', '-'),
      reportFolder: declarations,
      reportTempFolder: declarations,
      // A type that an export mentions is as much a promise as the export.
      includeForgottenExports: true,
    },
  }));
  return reportsIn(declarations);
}

function reportsIn(folder) {
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.api.md')) : [];
  return new Map(names.map((name) => [name, readFileSync(join(folder, name), 'utf8').replaceAll('\r\n', '\n')]));
}

// Beside dist/, so that the declarations' relative imports hold.
const declarations = mkdtempSync(join(root, '.declarations-'));
process.once('exit', () => rmSync(declarations, { recursive: true }));
const current = reportsFrom(declarations);

if (process.argv.includes('--check')) {
  const committed = reportsIn(REPORTS);
  for (const name of new Set([...current.keys(), ...committed.keys()])) {
    if (current.get(name) === committed.get(name)) continue;
    console.error(`docs/api-report/${name} is stale. Run "npm run build:api", read the change, and commit it.`);
    process.exitCode = 1;
  }
} else {
  rmSync(REPORTS, { recursive: true, force: true });
  mkdirSync(REPORTS);
  for (const [name, text] of current) writeFileSync(join(REPORTS, name), text);
}
