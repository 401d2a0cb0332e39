import { readdirSync } from 'node:fs';
import t from 'tap';
import { projectPath, tipring } from '../support/processes.js';

t.test('tipring check finds nothing to say about the examples', async (t) => {
  const cwd = projectPath('examples');
  const files = readdirSync(cwd, { recursive: true }).filter((file) =>
    /(?<!\.test|rules)\.(ccxml|vxml|yaml|ulaw)$/.test(file),
  );
  const check = tipring(t, ['check', ...files], { cwd });
  t.equal(await check.exited, 0);
  t.notMatch(check.stdout + check.stderr, /:\d+:\d+:|warning/);
});
