import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import t from 'tap';
import { node, projectPath } from '../support/processes.js';

/** A copy of the built product, with whatever the test puts in place of the addon. */
function installation(t, files) {
  const folder = t.testdir();
  for (const path of ['dist', 'package.json']) cpSync(projectPath(path), `${folder}/${path}`, { recursive: true });
  for (const path of ['node_modules', 'wasm', 'examples']) symlinkSync(projectPath(path), `${folder}/${path}`);
  mkdirSync(`${folder}/native/addon/build/Release`, { recursive: true });
  for (const [name, content] of Object.entries(files)) writeFileSync(`${folder}/native/addon/build/${name}`, content);
  return (...args) => node(t, [`${folder}/dist/cli/main.js`, 'serve', '--sip-port=0', '--http-port=0', ...args]);
}

const CASES = {
  'could not be built': [
    { 'failure.log': 'cargo (Rust) is not installed\nmore output' },
    /cargo \(Rust\) is not installed\. Using WASM\./,
  ],
  'cannot be loaded': [{ 'Release/tipring.node': 'not a library' }, /tipring\.node.*\. Using WASM\./],
};

for (const [problem, [files, line]] of Object.entries(CASES)) {
  t.test(`where the addon ${problem}, one line says why and WASM takes over`, async (t) => {
    const gateway = installation(t, files)();
    await gateway.printed(/taking calls on the wasm engine/);
    await gateway.stop();
    t.match(gateway.stderr.trim().split('\n'), [line]);
    t.equal(gateway.stderr.trim().split('\n').length, 1);
  });
}

t.test('asking for the native engine by name does not fall back', async (t) => {
  const gateway = installation(t, {})('--engine=native');
  t.equal(await gateway.exited, 1);
  t.equal(gateway.stderr, 'The native engine is unavailable: it has not been built; run "npm run build".\n');
});
