import { setTimeout as sleep } from 'node:timers/promises';
import { Command } from 'commander';
import { type NodeClient, NodeError, type Status } from '../ops/client.js';
import { UserError } from '../runtime/errors.js';
import { findNodes, type NodeOptions, withNodeOptions } from './nodes.js';
import { parseTime } from './options.js';

const POLL_INTERVAL = 250;
/** A node that is closing cuts or refuses a request or two. */
const MAX_FAILED_POLLS = 12;

interface DrainOptions extends NodeOptions {
  readonly timeout?: number;
  readonly wait: boolean;
}

export const drainCommand = withNodeOptions(new Command('drain'))
  .description('have a node refuse new calls, finish those that it has, and exit')
  .argument('[node]', 'its HTTP port, as HOST:PORT or a URL (default: 127.0.0.1:8060)')
  .option('--timeout <time>', 'when it hangs up on the calls that remain (default: as configured, or 10m)', parseTime)
  .option('--no-wait', 'return as soon as it is draining')
  .action(async (name: string | undefined, options: DrainOptions) => {
    const [node] = findNodes(name === undefined ? [] : [name], options) as [NodeClient];
    const { pid } = await node.status();
    const calls = await node.drain(options.timeout);
    console.log(`${node.name} is draining: ${left(calls)}`);
    if (!options.wait) return;
    await follow(node, pid, calls);
    console.log(`${node.name} has stopped`);
  });

async function follow(node: NodeClient, pid: number, calls: number): Promise<void> {
  let shown = calls;
  for (let status = await poll(node); status; status = await poll(node)) {
    // A supervisor may start the next process between two polls. In a container it has the same id.
    if (status.pid !== pid || status.state === 'running') return;
    if (status.liveCalls !== shown) console.log(left(status.liveCalls));
    shown = status.liveCalls;
  }
}

/** Nothing, once the node has gone. */
async function poll(node: NodeClient): Promise<Status | undefined> {
  for (let failures = 1; ; failures++) {
    await sleep(POLL_INTERVAL);
    try {
      return await node.status();
    } catch (error) {
      if (!(error instanceof NodeError)) throw error;
      if (error.gone) return undefined;
      if (failures === MAX_FAILED_POLLS) throw new UserError(`${error.message}. It may still be draining.`);
    }
  }
}

function left(calls: number): string {
  return `${calls} ${calls === 1 ? 'call' : 'calls'} left`;
}
