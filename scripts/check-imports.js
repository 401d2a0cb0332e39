// Fails if an import points up the list of layers, or if an interpreter reaches for the wire.
import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { filesUnder, root } from './fingerprint.js';

const INTERPRETERS = ['ccxml', 'vxml', 'flow', 'html', 'stream'];

/** Top first. Folders in one row may not import each other. */
const LAYERS = [
  ['cli'],
  ['ops'],
  ['console'],
  ['check'],
  ['testing'],
  ['gateway'],
  INTERPRETERS,
  ['call'],
  ['speech'],
  ['grammar'],
  ['sip'],
  ['media'],
  ['document'],
  ['runtime'],
];
const WIRE = ['sip', 'media', 'speech'];

const folderOf = (path) => /^src\/([^/]+)\//.exec(path)?.[1];
const rankOf = (folder) => LAYERS.findIndex((row) => row.includes(folder));

/** What is wrong with one source file's imports. Files directly in src/ are entry points, above all. */
export function problemsIn(path, source) {
  const from = folderOf(path);
  if (!from) return [];
  if (rankOf(from) < 0) return [`${path}: src/${from} is not a known layer`];
  return ts
    .preProcessFile(source)
    .importedFiles.map(({ fileName }) => fileName)
    .filter((name) => name.startsWith('.'))
    .map((name) => posix.join(posix.dirname(path), name))
    .filter((target) => {
      const to = folderOf(target);
      if (to === from || !target.startsWith('src/')) return false;
      return rankOf(to) <= rankOf(from) || (INTERPRETERS.includes(from) && WIRE.includes(to));
    })
    .map((target) => `${path}: may not import ${target}`);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const problems = filesUnder('src').flatMap((path) => problemsIn(path, readFileSync(join(root, path), 'utf8')));
  for (const problem of problems) console.error(problem);
  process.exitCode = problems.length > 0 ? 1 : 0;
}
