import { resolve } from 'node:path';
import { ScenarioRunner } from 'tipring/testing';
import { folderOf } from './groups.js';

/** Runs scenarios among these files. Results name each file without its folder. */
export function scenarioRig(t, files, options) {
  const folder = folderOf(files);
  const runner = new ScenarioRunner(options);
  t.teardown(() => runner.close());
  // Paths are shown from the working folder, which differs between test runners.
  const local = (text) => text.replace(/[^\s[]*\/(?=[\w.-]+\.(vxml|ccxml|ya?ml))(?<!https?:\S*)/g, '');
  const all = async (results) => {
    const list = [];
    for await (const result of results)
      list.push(JSON.parse(JSON.stringify(result), (_, value) => (typeof value === 'string' ? local(value) : value)));
    return list;
  };
  return {
    folder,
    runText: async (text) => (await all(runner.runText(text, `${folder}/my.test.yaml`)))[0],
    runFiles: (...names) => all(runner.runFiles(...names.map((name) => resolve(folder, name)))),
  };
}

/** A scenario whose steps start on line 3. */
export const scenario = (target, ...steps) => `dial: ${target}\nsteps:\n${steps.map((one) => `  - ${one}\n`).join('')}`;
