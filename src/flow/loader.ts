// Imports flows. Node has one table of modules for the process, and never frees one, so this is the process's too.
import { register } from 'node:module';
import { MessageChannel, type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { parse } from 'acorn';
import { DocumentError } from '../document/position.js';
import { fileProblem, messageOf } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import type { Flow } from './call.js';
import { MARK, MISSING, placeIn, type Sighting, stampOf, withoutMarks } from './module-files.js';
import { javaScriptOf, SCRIPT } from './source.js';
import { asFlow } from './strays.js';

const MAX_RELOADS = 200;

interface Load {
  readonly flow: Promise<Flow>;
  /** By URL, the files that it came from. */
  readonly stamps: ReadonlyMap<string, string>;
}

const latest = new Map<string, Load>();
/** By the number of their load. */
const allStamps = new Map<string, Map<string, string>>();
let sightings: MessagePort | undefined;

/** Imports it anew if any of its files has changed. Rejects with a `DocumentError`. */
export async function loadFlow(url: URL, log: Log): Promise<Flow> {
  const { href } = url;
  const known = latest.get(href);
  if (known && !(await hasChanged(known))) return known.flow;
  if (known && allStamps.size - latest.size >= MAX_RELOADS) {
    log.warn(`${href} has changed, but flows have been reloaded ${MAX_RELOADS} times: restart to take the change`);
    return known.flow;
  }
  if ((await stampOf(href)) === MISSING) throw new DocumentError({ url }, 'there is no such file');
  // Another call may have started the same load meanwhile.
  const current = latest.get(href);
  const load = current && current !== known ? current : startLoad(url, log);
  latest.set(href, load);
  return load.flow;
}

function startLoad(url: URL, log: Log): Load {
  const [number, stamps] = [String(allStamps.size), new Map<string, string>()];
  allStamps.set(number, stamps);
  sightings ??= registerHooks();
  const onStray = (error: unknown): void => log.error({ err: error }, `${url.href}: ${messageOf(error)}`);
  const flow = asFlow(onStray, () => import(`${url.href}?${MARK}=${number}`)).then(
    (module: { default?: unknown }) => {
      if (typeof module.default === 'function') return module.default as Flow;
      const problem = 'a flow needs a default export that is a function: export default async (call) => { ... }';
      throw new DocumentError({ url, line: 1, column: 1 }, problem);
    },
    async (error) => {
      collectSightings();
      throw (await faultAmong(stamps)) ?? describe(error, url);
    },
  );
  return { flow, stamps };
}

function registerHooks(): MessagePort {
  const { port1, port2 } = new MessageChannel();
  register('./hooks.js', import.meta.url, { data: port2, transferList: [port2] });
  return port1;
}

function collectSightings(): void {
  for (
    let next = sightings && receiveMessageOnPort(sightings);
    sightings && next;
    next = receiveMessageOnPort(sightings)
  ) {
    const { load, href, stamp }: Sighting = next.message;
    const stamps = allStamps.get(load);
    if (!stamps?.has(href)) stamps?.set(href, stamp);
  }
}

async function hasChanged({ stamps }: Load): Promise<boolean> {
  collectSightings();
  const changes = await Promise.all([...stamps].map(async ([href, stamp]) => (await stampOf(href)) !== stamp));
  return changes.includes(true);
}

/** Node does not say where a module's syntax error is, so the files are parsed again. */
async function faultAmong(stamps: Load['stamps']): Promise<DocumentError | undefined> {
  for (const [href, stamp] of stamps) {
    if (stamp === MISSING || !SCRIPT.test(href)) continue;
    const url = new URL(href);
    try {
      parse(await javaScriptOf(url), { ecmaVersion: 'latest', sourceType: 'module' });
    } catch (error) {
      if (error instanceof DocumentError) return error;
      const { loc, raisedAt } = error as { loc?: { line: number; column: number }; raisedAt?: number };
      // Acorn, whose errors have `raisedAt`, counts columns from 0.
      const column = loc && loc.column + (raisedAt === undefined ? 0 : 1);
      return new DocumentError({ url, line: loc?.line, column }, fileProblem(error).replace(/ \(\d+:\d+\)$/, ''));
    }
  }
  return undefined;
}

function describe(error: unknown, url: URL): DocumentError {
  const place = error instanceof Error ? placeIn(error.stack) : undefined;
  return new DocumentError(place ?? { url }, withoutMarks(messageOf(error)));
}
