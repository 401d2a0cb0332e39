import { Command } from 'commander';
import type { Entry } from '../ops/client.js';
import { UserError } from '../runtime/errors.js';
import { printable } from '../runtime/log.js';
import { briefly, printJson, printTable } from './display.js';
import { askEach, findNodes, type NodeOptions, withNodeOptions } from './nodes.js';
import { parseTime, repeated } from './options.js';

interface CacheOptions extends NodeOptions {
  readonly node?: string[];
  readonly olderThan?: number;
  readonly json?: boolean;
}

export const cacheCommand = new Command('cache')
  .description('list or expire what nodes have fetched over HTTP')
  .addCommand(
    subcommand('list', 'list the entries, which is the default').action((urls: string[], options: CacheOptions) =>
      run('GET', urls, options),
    ),
    { isDefault: true },
  )
  .addCommand(
    subcommand('expire', 'have entries fetched again at their next use').action(
      (urls: string[], options: CacheOptions) => {
        if (urls.length === 0 && options.olderThan === undefined)
          throw new UserError(`Give a URL or --older-than. To expire everything, give '*'.`);
        return run('DELETE', urls, options);
      },
    ),
  );

function subcommand(name: string, description: string): Command {
  return withNodeOptions(new Command(name))
    .description(description)
    .argument('[urls...]', 'only these, in which * is any run of characters')
    .option('--older-than <time>', 'only entries of this age or more, such as 10m', parseTime)
    .option('--node <node>', 'its HTTP port, as HOST:PORT or a URL (repeatable; default: 127.0.0.1:8060)', repeated)
    .option('--json', 'print an array with the entries of each node');
}

async function run(method: 'GET' | 'DELETE', urls: readonly string[], options: CacheOptions): Promise<void> {
  if (!urls.every((url) => /^(https?:\/\/|(https?)?\*)/i.test(url)))
    throw new UserError(
      'A URL must start with http://, https:// or *. Files need no expiry, and a node is named by --node.',
    );
  // A password plays no part in the match, so it need not travel.
  const selection = new URLSearchParams(urls.map((url) => ['url', url.replace(/(?<=^\w+:\/\/)[^/?]*@/, '')]));
  if (options.olderThan !== undefined) selection.set('olderThan', `${options.olderThan}ms`);
  const reports = await askEach(findNodes(options.node ?? [], options), (node) => node.cache(method, selection));
  if (options.json) printJson(reports.map(({ node, answer, error }) => ({ node, entries: answer, error })));
  for (const { node, answer, error } of reports) {
    if (!answer) {
      console.error(printable(`${node}: ${error}`));
      process.exitCode = 1;
    } else if (!options.json) show(node, answer, method === 'DELETE' ? 'expired' : 'cached');
  }
}

function show(node: string, entries: readonly Entry[], verb: string): void {
  console.log(`${node}: ${entries.length} ${entries.length === 1 ? 'entry' : 'entries'} ${verb}`);
  const rows = entries.map(({ url, bytes, age, freshFor }) => [
    briefly(age),
    freshFor > 0 ? briefly(freshFor) : 'stale',
    bytes,
    url,
  ]);
  if (rows.length > 0) printTable([['AGE', 'FRESH', 'BYTES', 'URL'], ...rows]);
}
