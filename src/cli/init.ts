import { lstatSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { codeOf, messageOf, UserError } from '../runtime/errors.js';

const TEMPLATES = new URL('../../examples/starter/', import.meta.url);

const WRITE_PROBLEMS: Record<string, string> = {
  EEXIST: 'a file is in the way',
  ENOTDIR: 'a file is in the way',
  EACCES: 'permission is denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
};

export const initCommand = new Command('init')
  .description('write a small application, with its configuration and scenarios')
  .argument('[folder]', 'where to write them', '.')
  .action(init);

function init(folder: string): void {
  const names = readdirSync(TEMPLATES).sort();
  try {
    copyAllOrNone(names, folder);
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw new UserError(`Cannot write to ${folder}: ${WRITE_PROBLEMS[codeOf(error) ?? ''] ?? messageOf(error)}.`);
  }
  const path = (name: string): string => asArgument(join(folder, name));
  console.log(
    [
      `Wrote ${names.map((name) => join(folder, name)).join(', ')}.`,
      `  Check it    npx tipring check ${path('tipring.yaml')}`,
      `  Test it     npx tipring test ${path('app.test.yaml')}`,
      `  Talk to it  npx tipring call ${path('app.ccxml')}`,
      `  Take calls  npx tipring serve --config ${path('tipring.yaml')}`,
    ].join('\n'),
  );
}

function copyAllOrNone(names: readonly string[], folder: string): void {
  mkdirSync(folder, { recursive: true });
  const taken = names.filter((name) => lstatSync(join(folder, name), { throwIfNoEntry: false }));
  if (taken.length > 0) throw new UserError(`Nothing was written, since ${folder} already has ${taken.join(', ')}.`);
  const written: string[] = [];
  try {
    for (const name of names) {
      // A copy would take the template's mode, and an installed package may be read-only.
      writeFileSync(join(folder, name), readFileSync(new URL(name, TEMPLATES)), { flag: 'wx' });
      written.push(name);
    }
  } catch (error) {
    for (const name of written) rmSync(join(folder, name));
    throw error;
  }
}

/** A path as a POSIX shell must be given it, and which no command takes for a flag. */
function asArgument(path: string): string {
  const plain = path.startsWith('-') ? `./${path}` : path;
  return /^[\w./-]+$/.test(plain) ? plain : `'${plain.replaceAll("'", String.raw`'\''`)}'`;
}
