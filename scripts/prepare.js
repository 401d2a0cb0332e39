// npm runs this before it packs, which it also does to install from a git URL.
import { copyFileSync, existsSync, mkdirSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ADDON } from './addon.js';
import { root } from './fingerprint.js';

/** The npm command, if it was typed in this folder and not in a project that depends on it. */
function ownCommand({ npm_command: command, npm_config_local_prefix: project }) {
  return existsSync(project) && realpathSync(project) === realpathSync(root) ? command : undefined;
}

function packAddon() {
  const [build, prebuilt] = [join(root, ADDON, 'build'), join(root, 'native/prebuilt')];
  rmSync(prebuilt, { recursive: true, force: true });
  if (existsSync(join(build, 'failure.log'))) {
    const [reason] = readFileSync(join(build, 'failure.log'), 'utf8').split('\n');
    console.error(`The package will have only the WASM engine: ${reason}.`);
    return;
  }
  const binary = join(prebuilt, `${process.platform}-${process.arch}`, 'tipring.node');
  mkdirSync(dirname(binary), { recursive: true });
  copyFileSync(join(build, 'Release/tipring.node'), binary);
}

/** Makes each export's declarations stand alone. Otherwise a user's compiler would read, and check, the internal ones. */
async function packTypes() {
  // It may only just have been installed.
  const { extractEach } = await import('./extractor.js');
  extractEach(join(root, 'dist'), (_, entry) => ({ dtsRollup: { enabled: true, untrimmedFilePath: entry } }));
}

const command = ownCommand(process.env);
// npm also runs this after it installs a checkout's packages, perhaps without those that a build needs.
if (command !== 'ci' && command !== 'install') {
  await import('./setup.js');
  // And for `npx tipring`, which needs only the build.
  if (command !== 'exec') {
    packAddon();
    await packTypes();
  }
}
