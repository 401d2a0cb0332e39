import { Command } from 'commander';
import { NodeError, type Status } from '../ops/client.js';
import { printable } from '../runtime/log.js';
import { briefly, printJson, printTable } from './display.js';
import { askEach, findNodes, type NodeOptions, withNodeOptions } from './nodes.js';
import { parseTime } from './options.js';

const HEADINGS = ['NODE', 'STATE', 'CALLS', 'TAKEN', 'UPTIME', 'TRUNKS', 'SPEECH', 'ENGINE', 'VERSION'];

interface StatusOptions extends NodeOptions {
  readonly json?: boolean;
  readonly timeout?: number;
}

interface Report {
  readonly node: string;
  readonly answer?: Status;
  readonly error?: string;
}

export const statusCommand = withNodeOptions(new Command('status'))
  .description('show how one node or several are doing')
  .argument('[nodes...]', 'the HTTP port of each, as HOST:PORT or a URL (default: 127.0.0.1:8060)')
  .option('--timeout <time>', 'how long a node may take to answer (default: 5s)', parseTime)
  .option('--json', 'print an array with all that each node says')
  .action(async (names: string[], options: StatusOptions) => {
    const reports = await gather(names, options);
    if (options.json)
      printJson(reports.map(({ node, answer, error }) => ({ ...(answer ?? { state: 'down', error }), node })));
    else show(reports);
    if (reports.some(({ answer }) => !answer)) process.exitCode = 1;
  });

async function gather(names: readonly string[], options: StatusOptions): Promise<Report[]> {
  try {
    return await askEach(findNodes(names, options, options.timeout), (node) => node.status());
  } catch (error) {
    if (error instanceof NodeError) return [{ node: error.node, error: error.problem }];
    throw error;
  }
}

function show(reports: readonly Report[]): void {
  printTable([HEADINGS, ...reports.map(rowOf)]);
  for (const { node, answer } of reports)
    for (const problem of answer ? problemsOf(answer) : []) console.log(printable(`${node}: ${problem}`));
}

function rowOf({ node, answer, error = '' }: Report): (string | number)[] {
  if (!answer) return [node, 'down', error];
  const { state, liveCalls, callsTaken, uptime, trunks, speechServers, engine, version } = answer;
  const health = [shareUp(trunks.flatMap(({ servers }) => servers)), shareUp(speechServers)];
  return [node, state, liveCalls, callsTaken, briefly(uptime), ...health, engine, version];
}

function shareUp(servers: readonly { up: boolean }[]): string {
  return servers.length === 0 ? '-' : `${servers.filter(({ up }) => up).length}/${servers.length} up`;
}

function problemsOf({ trunks, speechServers }: Status): string[] {
  return [
    ...trunks.flatMap(({ name, registered, servers }) => [
      ...(registered === false ? [`the trunk ${name} is not registered`] : []),
      ...servers.filter(({ up }) => !up).map(({ server }) => `the server ${server} of the trunk ${name} is down`),
    ]),
    ...speechServers.filter(({ up }) => !up).map(({ uri }) => `the speech server ${uri} is down`),
  ];
}
