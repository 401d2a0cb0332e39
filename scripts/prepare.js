// npm runs this before it packs, which it also does to install from a git URL.
import { copyFileSync, existsSync, mkdirSync, readFileSync, realpathSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { ADDON } from './addon.js';
import { root } from './fingerprint.js';

/** npm also runs it after installing this folder's own packages, perhaps without those that a build needs. */
function onlyInstalling({ npm_command: command, npm_config_local_prefix: project }) {
  return ['ci', 'install'].includes(command) && existsSync(project) && realpathSync(project) === realpathSync(root);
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

if (!onlyInstalling(process.env)) {
  await import('./setup.js');
  packAddon();
  await packTypes();
}
