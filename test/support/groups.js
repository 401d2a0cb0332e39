// Loading tap and the product and warming them up costs more than most test files do, so files share processes.
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import t from 'tap';

const TESTS = new URL('../', import.meta.url);

/** Each file of these gets a process, as they mostly wait for other programs. Only `cli` is part of `npm test`. */
const UNGROUPED = ['cli', 'interop', 'endurance', 'deploy'];
const GROUPS = {
  'call-control': ['ccxml', 'call', 'examples', 'ops'],
  gateway: ['gateway'],
  media: ['media'],
  protocols: ['sip', 'speech'],
};

/** Runs the files of a group. With no name, those of every folder that is in no group. */
export function runGroup(name) {
  const named = [...UNGROUPED, ...Object.values(GROUPS).flat()];
  const belongs = (folder) => (name ? GROUPS[name].includes(folder) : !named.includes(folder));
  const files = readdirSync(TESTS, { recursive: true })
    .filter((file) => file.endsWith('.test.js') && belongs(file.split('/')[0]))
    .sort();
  const loaded = files.reduce((last, file) => last.then(() => import(new URL(file, TESTS))), Promise.resolve());
  // It also holds back the files' own tests until all are queued.
  t.test(`${files.length} files load`, (t) => t.resolves(loaded));
}

const folders = [];
process.once('exit', () => {
  for (const folder of folders) rmSync(folder, { recursive: true });
});

/** For all the tests of a file. tap's own top-level folder would be shared with the rest of the group. */
export function folderOf(files = {}) {
  const folder = mkdtempSync(`${tmpdir()}/tipring-test-`);
  fill(folder, files);
  folders.push(folder);
  return folder;
}

function fill(folder, files) {
  mkdirSync(folder, { recursive: true });
  for (const [name, content] of Object.entries(files)) {
    (content.constructor === Object ? fill : writeFileSync)(`${folder}/${name}`, content);
  }
}
