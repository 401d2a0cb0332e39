import { DocumentError } from '../document/position.js';
import { decodeText } from '../document/text.js';
import { messageOf } from '../runtime/errors.js';
import type { Sources } from './sources.js';

/** Only that it is there and can be parsed, since importing it would run it. Rejects with a `DocumentError`. */
export async function checkFlow(url: URL, sources: Sources): Promise<void> {
  if (url.protocol !== 'file:') throw new DocumentError({ url }, 'a flow must be a local file');
  const text = decodeText(await sources.fetch({ url }));
  const { transform } = await import('sucrase');
  try {
    transform(text, { transforms: /ts$/i.test(url.pathname) ? ['typescript'] : [] });
  } catch (error) {
    const { loc } = error as { loc?: { line: number; column: number } };
    throw new DocumentError(
      { url, line: loc?.line, column: loc?.column },
      messageOf(error).replace(/ \(\d+:\d+\)$/, ''),
    );
  }
}
