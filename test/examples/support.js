import { writeFileSync } from 'node:fs';
import { relative } from 'node:path';
import { folderOf } from '../support/groups.js';
import { projectPath } from '../support/processes.js';

const folder = folderOf();
let files = 0;

/** The path of a new file, whose name ends in `name`. */
export function fileOf(name, content) {
  const path = `${folder}/${++files}-${name}`;
  writeFileSync(path, content);
  return path;
}

/** The path of a new flow, in whose source EXAMPLE is an example's folder. */
export const flowOver = (example, source) =>
  fileOf('flow.js', source.replaceAll('EXAMPLE', relative(folder, projectPath(`examples/${example}`))));
