import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import t from 'tap';
import { node, projectPath } from '../support/processes.js';

/** A copy of the built product, with whatever the test puts in native/. */
function installation(t, files) {
  const folder = t.testdir();
  for (const path of ['dist', 'package.json']) cpSync(projectPath(path), `${folder}/${path}`, { recursive: true });
  for (const path of ['node_modules', 'wasm', 'examples']) symlinkSync(projectPath(path), `${folder}/${path}`);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(`${folder}/native/${name}`), { recursive: true });
    writeFileSync(`${folder}/native/${name}`, content);
  }
  return (...args) => node(t, [`${folder}/dist/cli/main.js`, 'serve', '--sip-port=0', '--http-port=0', ...args]);
}

const PLATFORM = `${process.platform}-${process.arch}`;
const PREBUILT = `prebuilt/${PLATFORM}/tipring.node`;

const CASES = {
  'could not be built': [
    { 'addon/build/failure.log': 'cargo (Rust) is not installed\nmore output', [PREBUILT]: 'from an earlier pack' },
    /cargo \(Rust\) is not installed\. Using WASM\./,
  ],
  'cannot be loaded': [{ [PREBUILT]: 'not a library' }, /prebuilt.*tipring\.node.*\. Using WASM\./],
  'is for another platform': [
    { 'prebuilt/aix-ppc64/tipring.node': '' },
    new RegExp(`no build of it for ${PLATFORM};.*\\. Using WASM\\.`),
  ],
};

for (const [problem, [files, line]] of Object.entries(CASES)) {
  t.test(`where the addon ${problem}, one line says why and WASM takes over`, async (t) => {
    const gateway = installation(t, files)('--log-level=warn');
    await gateway.printed(/taking calls on the wasm engine/);
    await gateway.stop();
    t.match(gateway.stderr.trim().split('\n'), [line]);
    t.equal(gateway.stderr.trim().split('\n').length, 1);
  });
}

t.test('asking for the native engine by name does not fall back', async (t) => {
  const gateway = installation(t, { 'addon/binding.gyp': '' })('--engine=native');
  t.equal(await gateway.exited, 1);
  t.equal(gateway.stderr, 'The native engine is unavailable: it has not been built; run "npm run build".\n');
});
