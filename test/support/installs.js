// Installs the package as a user does, in folders outside the checkout.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, symlinkSync } from 'node:fs';
import { delimiter } from 'node:path';
import { folderOf } from './groups.js';
import { Child, projectPath } from './processes.js';

const scratch = folderOf();
export const emptyFolder = () => mkdtempSync(`${scratch}/`);

/** A user's shell has neither tap's loader nor this checkout's programs. */
const { NODE_OPTIONS, ...inherited } = process.env;
export const USER_ENVIRONMENT = {
  ...inherited,
  PATH: inherited.PATH.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
};

/** An environment whose PATH has these programs and no others. */
export function environmentWithOnly(...programs) {
  const PATH = emptyFolder();
  for (const program of programs) {
    const path = execFileSync('sh', ['-c', 'command -v "$0"', program], { env: USER_ENVIRONMENT, encoding: 'utf8' });
    symlinkSync(path.trim(), `${PATH}/${program}`);
  }
  return { ...USER_ENVIRONMENT, PATH };
}

/** Gives the program once it has succeeded, and otherwise rejects with its output. */
export async function run(t, [program, ...args], options) {
  const child = new Child(t, program, args, { env: USER_ENVIRONMENT, ...options });
  child.process.stdin.end(options?.input);
  if ((await child.exited) === 0) return child;
  throw new Error(`${program} ${args.join(' ')} failed:\n${child.stdout}${child.stderr}`);
}

export const npm = (t, args, options) =>
  run(t, ['npm', ...args, '--prefer-offline', '--no-audit', '--no-fund'], options);

/** A new git repository of the working tree, with the changes that are not committed yet. */
export function freshRepository() {
  const folder = emptyFolder();
  const git = (cwd, ...args) => execFileSync('git', args, { cwd, encoding: 'utf8' });
  const files = git(projectPath(''), 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files.filter((file) => file && existsSync(projectPath(file))))
    cpSync(projectPath(file), `${folder}/${file}`);
  git(folder, 'init', '--quiet');
  git(folder, 'add', '.');
  const settings = ['user.name=test', 'user.email=test@example.net', 'commit.gpgsign=false'];
  git(folder, ...settings.flatMap((setting) => ['-c', setting]), 'commit', '--quiet', '--message=test');
  return folder;
}

/** Installs into an empty folder. What it gives runs the installed command, there and in that environment. */
export async function install(t, args, env = USER_ENVIRONMENT) {
  const folder = emptyFolder();
  await npm(t, ['install', '--prefix=.', ...args], { cwd: folder, env });
  const bin = `${folder}/node_modules/.bin/tipring`;
  return {
    folder,
    root: `${folder}/node_modules/tipring`,
    start: (t, args) => new Child(t, bin, args, { cwd: folder, env }),
    run: (t, args, input) => run(t, [bin, ...args], { cwd: folder, env, input }),
  };
}
