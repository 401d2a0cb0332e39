import { Command } from 'commander';
import { Report } from '../check/report.js';
import { Sources } from '../check/sources.js';
import { checkTargets } from '../check/targets.js';
import { SystemFetcher } from '../document/fetcher.js';
import { systemClock } from '../runtime/clock.js';

export const checkCommand = new Command('check')
  .description('check documents, grammars, audio, configuration and scenarios')
  .argument('<files...>', 'CCXML, VoiceXML, SRGS, scripts, audio or YAML; folders; URLs')
  .option('--fetch', 'allow the network, and check what documents refer to there')
  .action(check);

async function check(targets: string[], { fetch: network = false }: { fetch?: boolean }): Promise<void> {
  const fetcher = new SystemFetcher(systemClock);
  const sources = new Sources(fetcher, { network });
  const report = new Report(console.log);
  try {
    await checkTargets(targets, sources, report);
  } finally {
    await fetcher.close();
  }
  if (report.failed) process.exitCode = 1;
  if (sources.withheld) console.error('What is on the network was not checked. --fetch allows that.');
}
