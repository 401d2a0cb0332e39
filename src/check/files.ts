// What the arguments of a check name.
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { SCENARIO_FILE } from '../testing/scenario/files.js';

export const AUDIO = /\.(wav|au|mp3|ul|ulaw|mulaw|pcmu|al|alaw|pcma)$/i;
export const GRAMMAR = /\.(grxml|gram|abnf|srgs)$/i;
export const YAML = /\.ya?ml$/i;
const DOCUMENT = /\.(vxml|ccxml|x?html?)$/i;
/** Other YAML files in a folder may be some other tool's. */
const CONFIGURATION = /^tipring\.ya?ml$/i;

export function isUrl(target: string): boolean {
  return /^(https?|file):\/\//i.test(target) && URL.canParse(target);
}

/** In the order of their names. Links to folders are not followed, so the walk ends. */
export async function* filesIn(folder: string): AsyncGenerator<string> {
  const entries = await readdir(folder, { withFileTypes: true });
  for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
    const { name } = entry;
    if (name.startsWith('.') || name === 'node_modules') continue;
    if (entry.isDirectory()) yield* filesIn(join(folder, name));
    else if ([DOCUMENT, GRAMMAR, AUDIO, CONFIGURATION, SCENARIO_FILE].some((kind) => kind.test(name)))
      yield join(folder, name);
  }
}
