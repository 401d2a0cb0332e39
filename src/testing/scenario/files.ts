import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileProblem, UserError } from '../../runtime/errors.js';

export const SCENARIO_FILE = /\.test\.ya?ml$/i;

/** The file itself, or all scenario files below the folder. Throws a `UserError`. */
export function scenarioFiles(path: string): string[] {
  let files: string[];
  try {
    files = statSync(path).isDirectory() ? filesBelow(path) : [path];
  } catch (error) {
    throw new UserError(`${path}: ${fileProblem(error)}`);
  }
  if (files.length === 0) throw new UserError(`${path}: it holds no scenario file, whose name ends in .test.yaml`);
  return files;
}

/** Links to folders are not followed, so none can lead in a circle. */
function filesBelow(folder: string): string[] {
  const entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  return entries.flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.name.startsWith('.') || entry.name === 'node_modules') return [];
    if (entry.isDirectory()) return filesBelow(path);
    return SCENARIO_FILE.test(entry.name) ? [path] : [];
  });
}
