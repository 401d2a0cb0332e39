import { stat } from 'node:fs/promises';
import { Command } from 'commander';
import { checkAll } from '../check/checker.js';
import { filesIn, isUrl } from '../check/files.js';
import { Report } from '../check/report.js';
import { isLocal, Sources } from '../check/sources.js';
import { SystemFetcher } from '../document/fetcher.js';
import { loadConfiguration } from '../gateway/config/load.js';
import { ConfigurationError } from '../gateway/config/source.js';
import { Routes } from '../gateway/routes.js';
import { systemClock } from '../runtime/clock.js';
import { codeOf, fileProblem } from '../runtime/errors.js';

export const checkCommand = new Command('check')
  .description('check configuration files, documents, grammars and audio')
  .argument('<files...>', 'YAML, CCXML, VoiceXML, SRGS, scripts or audio; folders; URLs')
  .option('--fetch', 'allow the network, and check what documents refer to there')
  .action(check);

async function check(targets: string[], { fetch: network = false }: { fetch?: boolean }): Promise<void> {
  const fetcher = new SystemFetcher(systemClock);
  const sources = new Sources(fetcher, { network });
  const report = new Report(console.log);
  const urls = new Map<string, URL>();
  for (const target of targets) {
    for (const path of await expand(target, report)) {
      const named = /\.ya?ml$/i.test(path) ? applicationsOf(path, report) : [report.name(path)];
      for (const url of named) {
        // A configuration is right to name remote applications, so those are only passed over.
        if (network || isLocal(url) || isUrl(path)) urls.set(url.href, url);
        else sources.withheld++;
      }
    }
  }
  try {
    for await (const findings of checkAll([...urls.values()], sources)) report.add(findings);
  } finally {
    await fetcher.close();
  }
  if (report.failed) process.exitCode = 1;
  if (sources.withheld > 0) console.error('What is on the network was not checked. --fetch allows that.');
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

/** Checks a configuration, and gives the applications that it routes to. */
function applicationsOf(path: string, report: Report): readonly URL[] {
  try {
    const { settings, warnings } = loadConfiguration(path);
    for (const warning of warnings) report.print(warning);
    // The built-in applications need no check.
    return new Routes(settings).urls.filter(({ protocol }) => protocol !== 'tipring:');
  } catch (error) {
    if (!(error instanceof ConfigurationError)) throw error;
    for (const line of error.message.split('\n')) report.error(line);
    return [];
  }
}
