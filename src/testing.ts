export { type ScenarioOptions, type ScenarioResult, ScenarioRunner } from './testing/scenario/runner.js';
