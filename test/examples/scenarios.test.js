import { readdirSync } from 'node:fs';
import t from 'tap';
import { ScenarioRunner } from 'tipring/testing';
import { projectPath } from '../support/processes.js';

const runner = new ScenarioRunner();
t.teardown(() => runner.close());

for (const example of readdirSync(projectPath('examples')).filter((name) => !name.includes('.'))) {
  t.test(`${example} has scenarios, and they pass`, async (t) => {
    for await (const { ok, name, ...details } of runner.runFiles(projectPath(`examples/${example}`)))
      t.ok(ok, name, details);
  });
}
