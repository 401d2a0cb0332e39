// Node's module hooks. They touch only a flow's own files, which are those whose URL has the mark.
import type { InitializeHook, LoadHook, ResolveHook } from 'node:module';
import type { MessagePort } from 'node:worker_threads';
import { MARK, MISSING, type Sighting, stampOf } from './module-files.js';
import { javaScriptOf, SCRIPT } from './source.js';

const API = new URL('../flow.js', import.meta.url).href;
let sightings: MessagePort;

export const initialize: InitializeHook<MessagePort> = (port) => {
  sightings = port;
};

export const resolve: ResolveHook = async (specifier, context, next) => {
  const entry = loadOf(specifier);
  const load = entry ?? loadOf(context.parentURL);
  if (!load) return next(specifier, context);
  if (specifier === 'tipring/flow') return { url: API, shortCircuit: true };
  if (!entry && !/^\.\.?\/(?!(.*\/)?node_modules\/)/.test(specifier)) return next(specifier, context);
  const [named = ''] = new URL(specifier, context.parentURL).href.split(/[?#]/);
  if (named === API) return { url: API, shortCircuit: true };
  for (const href of entry ? [named] : candidatesFor(named)) {
    const stamp = await stampOf(href);
    sightings.postMessage({ load, href, stamp } satisfies Sighting);
    if (stamp !== MISSING) return { url: `${href}?${MARK}=${load}`, shortCircuit: true };
  }
  return next(specifier, context);
};

export const load: LoadHook = async (url, context, next) => {
  if (!loadOf(url) || !SCRIPT.test(new URL(url).pathname)) return next(url, context);
  return { format: 'module', source: await javaScriptOf(new URL(url)), shortCircuit: true };
};

function loadOf(url = ''): string | undefined {
  return (url.startsWith('file:') && URL.parse(url)?.searchParams.get(MARK)) || undefined;
}

/** TypeScript has `./a.js` mean `./a.ts`, and bundlers `./a`. A compiled copy beside its source may be stale. */
function candidatesFor(href: string): string[] {
  if (/\.m?js$/.test(href)) return [href.replace(/js$/, 'ts'), href];
  return /\.(m?[jt]s|json)$/i.test(href) ? [href] : [`${href}.ts`, `${href}.js`];
}
