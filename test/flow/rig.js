// Runs flows in the simulator, and gives what was said.
import { writeFileSync } from 'node:fs';
import { ScenarioRunner } from 'tipring/testing';
import { folderOf } from '../support/groups.js';

const IMPORTS = `import { audio, cardExpiry, cardNumber, choice, date, digits, grammar, HangUp, money, NoAnswer, number, pause, phone, sayAs, yesNo, zipCode } from 'tipring/flow';`;

/** A flow whose body starts on line 3. `show` logs a value as JSON. */
export const flow = (body) =>
  `${IMPORTS}\nexport default async (call) => { const show = (value) => call.log(JSON.stringify(value) ?? 'nothing');\n${body}\n};\n`;

export function flowRig(t, files = {}) {
  const [folder, runner] = [folderOf(files), new ScenarioRunner()];
  t.teardown(() => runner.close());
  let count = 0;

  /** Steps are those of a scenario. `lines` is its transcript without places, and `of` picks one kind from it. */
  async function dial(target, steps, settings = {}) {
    const scenario = JSON.stringify({ dial: target, steps, ...settings });
    let result;
    for await (const one of runner.runText(scenario, `${folder}/my.test.yaml`)) result = one;
    const lines = result.transcript
      .split('\n')
      .map((line) => line.replace(/ {2}\[[^[]*\.\w+(:\d+)?\]$/, '').replace(/ +/, ' '));
    const of = (kind) => lines.filter((line) => line.startsWith(`${kind} `)).map((line) => line.slice(kind.length + 1));
    return { ...result, lines, prompts: of('prompt'), logs: of('log') };
  }

  /** The scenario must pass. */
  async function run(body, steps, settings) {
    const name = `flow${++count}.ts`;
    writeFileSync(`${folder}/${name}`, flow(body));
    const result = await dial(name, steps, settings);
    if (!result.ok) throw new Error(`${result.problem}\n${result.transcript}`);
    return result;
  }

  return { folder, dial, run };
}

export const say = (words, confidence = 1) => ({ say: [{ words, confidence }] });
export const press = (keys) => ({ press: keys });
export const hears = (words) => ({ hears: words });
