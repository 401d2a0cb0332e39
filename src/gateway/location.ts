import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

/** The URL of something that was given as a URL or a path. A path starts from the file `base`, or else from here. */
export function locationOf(text: string, base?: URL): URL | undefined {
  if (/^(https?|wss?|file):/i.test(text)) return URL.parse(text) ?? undefined;
  if (/^[a-z]{2,}:\/\//i.test(text)) return undefined;
  return pathToFileURL(resolve(base ? fileURLToPath(new URL('.', base)) : '', text));
}
