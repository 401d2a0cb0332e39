// Configuration and scenario files, each checked by the code that reads it for real.
import { pathToFileURL } from 'node:url';
import { loadConfiguration, openSource } from '../gateway/config/load.js';
import { ConfigurationError, type Source } from '../gateway/config/source.js';
import { Routes } from '../gateway/routes.js';
import { SCENARIO_FILE } from '../testing/scenario/files.js';
import { readScenarios } from '../testing/scenario/scenario.js';
import type { Report } from './report.js';
import type { Sources } from './sources.js';

/** No configuration has these keys. */
const SCENARIO_KEYS = ['dial', 'steps', 'scenarios'];

/** Reports the file's faults, and gives the applications that it routes to or dials. */
export function checkYaml(path: string, sources: Sources, report: Report): readonly URL[] {
  try {
    const source = openSource(path);
    const isScenario = SCENARIO_FILE.test(path) || SCENARIO_KEYS.some((key) => source.has(key));
    return isScenario ? checkScenarios(source, path, sources) : checkConfiguration(path, report);
  } catch (error) {
    if (!(error instanceof ConfigurationError)) throw error;
    for (const line of error.message.split('\n')) report.error(line);
    return [];
  }
}

function checkConfiguration(path: string, report: Report): URL[] {
  const { settings, warnings } = loadConfiguration(path);
  for (const warning of warnings) report.print(warning);
  // The built-in applications need no check.
  return new Routes(settings).urls.filter(({ protocol }) => protocol !== 'tipring:');
}

function checkScenarios(source: Source, path: string, sources: Sources): URL[] {
  const scenarios = readScenarios(source, pathToFileURL(path));
  for (const { url } of scenarios.flatMap(({ stubs }) => stubs)) sources.addStub(url);
  return scenarios.map(({ target }) => target).filter((target) => target instanceof URL);
}
