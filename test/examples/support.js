import { writeFileSync } from 'node:fs';
import { relative } from 'node:path';
import { folderOf } from '../support/groups.js';
import { projectPath } from '../support/processes.js';

/** The path of a new flow, in whose source EXAMPLE is an example's folder. */
export function flowOver(example, source) {
  const folder = folderOf();
  writeFileSync(
    `${folder}/flow.js`,
    source.replaceAll('EXAMPLE', relative(folder, projectPath(`examples/${example}`))),
  );
  return `${folder}/flow.js`;
}
