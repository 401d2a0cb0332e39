import { readFile } from 'node:fs/promises';
import { createResource } from '../document/resource.js';
import { decodeText } from '../document/text.js';

export const SCRIPT = /\.m?[jt]s$/i;

/** A module's JavaScript, on the lines that it has in the file. A syntax error has a `loc`. */
export async function javaScriptOf(url: URL): Promise<string> {
  const text = decodeText(createResource(url, await readFile(url)));
  if (!/ts$/i.test(url.pathname)) return text;
  const { transform } = await import('sucrase');
  return transform(text, { transforms: ['typescript'], disableESTransforms: true }).code;
}
