// Checks all that the arguments of `tipring check` name.
import { stat } from 'node:fs/promises';
import { describeUrl } from '../document/position.js';
import { codeOf, fileProblem } from '../runtime/errors.js';
import { checkAll } from './checker.js';
import { filesIn, isUrl, YAML } from './files.js';
import type { Report } from './report.js';
import type { Sources } from './sources.js';
import { checkYaml } from './yaml.js';

/** Takes files, folders and URLs. */
export async function checkTargets(targets: readonly string[], sources: Sources, report: Report): Promise<void> {
  const urls = new Map<string, URL>();
  const applications = new Set<string>();
  for (const target of targets) {
    for (const path of await expand(target, report)) {
      if (isUrl(path) && !sources.mayRead(new URL(path))) {
        report.error(`${describeUrl(new URL(path))}: it is on the network, which only --fetch allows`);
        continue;
      }
      const named = YAML.test(path) ? checkYaml(path, sources, report) : [report.name(path)];
      for (const url of named) urls.set(url.href, url);
      if (YAML.test(path)) for (const { href } of named) applications.add(href);
    }
  }
  for await (const findings of checkAll([...urls.values()], sources, applications)) report.add(findings);
}

/** A folder's files, or else the target itself. */
async function expand(target: string, report: Report): Promise<string[]> {
  const paths: string[] = [];
  try {
    if (isUrl(target) || !(await stat(target)).isDirectory()) return [target];
    for await (const path of filesIn(target)) paths.push(path);
    if (paths.length === 0) report.error(`${target}: this folder holds nothing to check`);
  } catch (error) {
    if (!codeOf(error)) throw error;
    report.error(`${target}: ${fileProblem(error)}`);
  }
  return paths;
}
