import { appendFileSync, cpSync } from 'node:fs';
import t from 'tap';
import { problemsIn } from '../../scripts/check-imports.js';
import { node, projectPath } from '../support/processes.js';

t.test('the import check passes what points down, and nothing else', async (t) => {
  const allowed = (path, target) => problemsIn(path, `import type { A } from '${target}';`).length === 0;
  t.ok(allowed('src/call/a.ts', '../sip/b.js'));
  t.ok(allowed('src/sip/sdp/a.ts', '../b.js'));
  t.notOk(allowed('src/sip/sdp/a.ts', '../../call/b.js'), 'upward');
  t.notOk(allowed('src/ccxml/a.ts', '../vxml/b.js'), 'sideways');
  t.notOk(allowed('src/vxml/a.ts', '../media/b.js'), 'from an interpreter to the wire');
  t.notOk(allowed('src/media/a.ts', '../index.js'), 'to an entry point');
  t.notOk(allowed('src/utils/a.ts', './b.js'), 'from an unknown folder');
});

for (const [changed, status] of [
  ['native/core/tests/new.rs', 0],
  ['native/core/src/lib.rs', 1],
  ['wasm/pkg/core.js', 1],
]) {
  t.test(`a change to ${changed} leaves wasm/pkg ${status ? 'stale' : 'fresh'}`, async (t) => {
    const folder = t.testdir();
    const filter = (path) => !path.endsWith('/target');
    for (const path of ['scripts', 'wasm', 'native/core', 'package.json'])
      cpSync(projectPath(path), `${folder}/${path}`, { recursive: true, filter });
    appendFileSync(`${folder}/${changed}`, '\n');
    t.equal(await node(t, [`${folder}/scripts/wasm.js`, '--check']).exited, status);
  });
}
