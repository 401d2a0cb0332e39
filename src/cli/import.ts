import { createReadStream } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { Command } from 'commander';
import { convertCff } from '../gateway/websphere/convert.js';
import { MAX_BYTES } from '../gateway/websphere/parse.js';
import { codeOf, fileProblem, messageOf, UserError } from '../runtime/errors.js';

const WRITE_PROBLEMS: Record<string, string> = {
  EEXIST: 'it exists already; remove it, or name another file',
  ENOENT: 'its folder does not exist',
  EACCES: 'permission to write it is denied',
};

export const importCommand = new Command('import')
  .description("turn WebSphere Voice Response's default.cff into a configuration, and list what has no counterpart")
  .argument('<file>', 'the default.cff')
  .option('--node <name>', 'the voice response node to import (default: the first that maps numbers)')
  .option('-o, --output <file>', 'write a new file, in place of standard output')
  .action(importFile);

async function importFile(path: string, { node, output }: { node?: string; output?: string }): Promise<void> {
  // One byte past the limit is enough to refuse a file, however large it is.
  const bytes = await buffer(createReadStream(path, { end: MAX_BYTES })).catch((error) => {
    throw new UserError(`${path}: ${fileProblem(error)}`);
  });
  const { yaml, notes } = convertCff(path, bytes, node);
  if (output === undefined) process.stdout.write(yaml);
  else {
    await writeFile(output, yaml, { flag: 'wx' }).catch((error) => {
      throw new UserError(`${output}: ${WRITE_PROBLEMS[codeOf(error) ?? ''] ?? messageOf(error)}`);
    });
  }
  for (const note of notes) console.error(note);
}
