// Which nodes a command means.
import { existsSync, readFileSync } from 'node:fs';
import { isIPv6 } from 'node:net';
import { join } from 'node:path';
import type { Command } from 'commander';
import * as z from 'zod';
import { DEFAULT_SETTINGS } from '../gateway/settings.js';
import { NodeClient, NodeError } from '../ops/client.js';
import { RUN_FILE } from '../ops/run-file.js';
import { codeOf, fileProblem, UserError } from '../runtime/errors.js';
import { type Address, formatAddress } from '../runtime/network.js';
import { readOperatorSettings } from './operator-settings.js';

const RUNNING = z.object({
  pid: z.int().positive(),
  http: z.object({ ip: z.union([z.ipv4(), z.ipv6()]), port: z.int().min(1).max(65_535) }),
});
const LOOPBACK_OF: Record<string, string> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

export interface NodeOptions {
  readonly config?: string;
  readonly dataDir?: string;
}

export function withNodeOptions(command: Command): Command {
  return command
    .option('--config <file>', 'the configuration that gives the token, and the node if none is named')
    .option('--data-dir <folder>', 'the data folder of a node on this machine');
}

/** Throws a `UserError`, which is a `NodeError` if the data folder's node is not running. */
export function findNodes(names: readonly string[], options: NodeOptions, deadline?: number): NodeClient[] {
  if (names.length > 0 && options.dataDir !== undefined)
    throw new UserError('Name a node or give --data-dir, not both.');
  const ownToken = process.env.TIPRING_TOKEN?.trim() || undefined;
  if (ownToken && !/^[!-~]+$/.test(ownToken)) throw new UserError('TIPRING_TOKEN must be ASCII, without spaces.');
  const wanted = ownToken ? (['address', 'port'] as const) : (['address', 'port', 'token'] as const);
  const { http, dataDir } =
    options.config === undefined ? DEFAULT_SETTINGS : readOperatorSettings(options.config, wanted);
  const access = { token: ownToken ?? http.token, deadline };
  if (names.length > 0) return names.map((name) => new NodeClient(urlNamed(name), access));
  // A flag of `serve` may have overridden the configured port.
  const folder = options.dataDir ?? (dataDir && existsSync(join(dataDir, RUN_FILE)) ? dataDir : undefined);
  if (folder === undefined) return [new NodeClient(urlAt({ ip: http.address, port: http.port }), access)];
  const running = readRunFile(folder);
  return [new NodeClient(urlAt(running.http), { ...access, pid: running.pid })];
}

/** Asks all at once. */
export function askEach<Answer>(
  nodes: readonly NodeClient[],
  ask: (node: NodeClient) => Promise<Answer>,
): Promise<{ node: string; answer?: Answer; error?: string }[]> {
  return Promise.all(
    nodes.map(async (client) => {
      try {
        return { node: client.name, answer: await ask(client) };
      } catch (error) {
        if (!(error instanceof NodeError)) throw error;
        return { node: client.name, error: error.problem };
      }
    }),
  );
}

function urlNamed(name: string): URL {
  const host = isIPv6(name) ? `[${name}]` : name;
  const withPort = /^[^/]*:\d+(\/|$)/.test(host) ? host : host.replace(/\/|$/, `:${DEFAULT_SETTINGS.http.port}/`);
  const url = URL.parse(name.includes('://') ? name : `http://${withPort}`);
  // The name is not repeated, as it may hold a secret.
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search || url.hash)
    throw new UserError('Name a node as HOST:PORT or by an http: or https: URL, with no user, password or query.');
  return url;
}

function urlAt({ ip, port }: Address): URL {
  return new URL(`http://${formatAddress({ ip: LOOPBACK_OF[ip] ?? ip, port })}`);
}

function readRunFile(folder: string): z.output<typeof RUNNING> {
  const file = join(folder, RUN_FILE);
  let running: z.output<typeof RUNNING>;
  try {
    running = RUNNING.parse(JSON.parse(readFileSync(file, 'utf8')));
  } catch (error) {
    if (codeOf(error) === 'ENOENT')
      throw new NodeError(folder, `no node runs there, since it has no ${RUN_FILE}`, true);
    throw new NodeError(folder, `${RUN_FILE} cannot be read: ${codeOf(error) ? fileProblem(error) : 'it is damaged'}`);
  }
  if (isAlive(running.pid)) return running;
  throw new NodeError(folder, `no node runs there; ${RUN_FILE} was left by process ${running.pid}`, true);
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
