import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { openSource } from '../../gateway/config/load.js';
import { Source } from '../../gateway/config/source.js';
import { UserError } from '../../runtime/errors.js';
import type { ObjectFunction } from '../../vxml/items/object.js';
import { Simulator } from '../simulation/simulator.js';
import { describeEntry, describeLine, type Entry } from '../transcript.js';
import { dial } from './dial.js';
import { scenarioFiles } from './files.js';
import { isSipAddress, readScenarios, type Scenario } from './scenario.js';
import { simulate } from './simulate.js';
import type { Verdict } from './verdict.js';

export interface ScenarioOptions {
  /** A SIP address that every scenario dials, in place of its own target. */
  readonly dial?: string;
  /** What VoiceXML's `<object>` can call, by `classid`. */
  readonly objects?: Readonly<Record<string, ObjectFunction>>;
}

/** Secret input is masked in all of it. */
export interface ScenarioResult {
  readonly name: string;
  readonly ok: boolean;
  /** What went wrong, after the scenario's file and line. */
  readonly problem?: string;
  /** The file or URL, and the line, that the application had got to when a step failed. */
  readonly document?: string;
  /** For people to read. Its wording may change. */
  readonly transcript: string;
}

/** Runs scenarios one at a time, and keeps documents compiled between them. A file's faults are failed results. */
export class ScenarioRunner {
  readonly #options: ScenarioOptions;
  #simulator?: Simulator;
  #last: Promise<unknown> = Promise.resolve();

  constructor(options: ScenarioOptions = {}) {
    if (options.dial !== undefined && !isSipAddress(options.dial))
      throw new UserError(`"${options.dial}" is not a SIP address such as sip:demo@127.0.0.1:5060.`);
    this.#options = options;
  }

  /** Takes scenario files, and folders of `*.test.yaml`. */
  async *runFiles(...paths: string[]): AsyncGenerator<ScenarioResult> {
    for (const path of paths) {
      const files = attempt(path, () => scenarioFiles(path));
      if (!Array.isArray(files)) yield files;
      else for (const file of files) yield* this.#runSource(file, () => openSource(file));
    }
  }

  /** Takes what a file at this path would hold. JSON will do as well as YAML. */
  async *runText(text: string, path = 'scenario'): AsyncGenerator<ScenarioResult> {
    yield* this.#runSource(path, () => new Source(path, pathToFileURL(path), Buffer.from(text)));
  }

  close(): Promise<void> {
    return this.#inTurn(() => this.#dropSimulator());
  }

  async *#runSource(path: string, open: () => Source): AsyncGenerator<ScenarioResult> {
    const scenarios = attempt(path, () => readScenarios(open(), pathToFileURL(resolve(path))));
    if (!Array.isArray(scenarios)) return yield scenarios;
    for (const [index, scenario] of scenarios.entries()) {
      const name = scenario.name ?? (scenarios.length > 1 ? `scenario ${index + 1}` : undefined);
      yield resultOf(name ? `${path}: ${name}` : path, await this.#inTurn(() => this.#run(scenario)));
    }
  }

  async #run(scenario: Scenario): Promise<Verdict> {
    const target = this.#options.dial ?? scenario.target;
    if (typeof target === 'string') return dial(scenario, target);
    if (!this.#simulator?.idle) await this.#dropSimulator();
    this.#simulator ??= new Simulator(this.#options.objects);
    return simulate(scenario, target, this.#simulator);
  }

  async #dropSimulator(): Promise<void> {
    await this.#simulator?.close();
    this.#simulator = undefined;
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#last.then(work);
    this.#last = Promise.allSettled([result]);
    return result;
  }
}

function attempt<T>(name: string, read: () => T[]): T[] | ScenarioResult {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return resultOf(name, { entries: [], problem: error.message });
  }
}

function resultOf(name: string, { entries, problem, position }: Verdict): ScenarioResult {
  return {
    name,
    ok: problem === undefined,
    ...(problem && { problem }),
    ...(position && { document: describeLine(position) }),
    transcript: entries.map(withLine).join('\n'),
  };
}

function withLine(entry: Entry): string {
  return describeEntry(entry) + (entry.position ? `  [${describeLine(entry.position)}]` : '');
}
