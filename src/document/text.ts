import { isUtf8 } from 'node:buffer';
import { DocumentError } from './position.js';
import type { Resource } from './resource.js';

/** A resource's text, by its byte-order mark, its server's word, its XML declaration or else UTF-8. */
export function decodeText({ url, bytes, charset }: Pick<Resource, 'url' | 'bytes' | 'charset'>): string {
  const encoding = markedEncoding(bytes) ?? namedEncoding(bytes, charset) ?? 'utf-8';
  let decoder: TextDecoder;
  try {
    decoder = new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new DocumentError(
      { url, line: 1, column: 1 },
      `the encoding "${encoding}" is not supported; save it as UTF-8`,
    );
  }
  try {
    // Streaming avoids a shortcut in Node 20 that reads windows-1252 as Latin-1.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    const lines = (new TextDecoder(encoding).decode(bytes).split('\ufffd')[0] ?? '').split(/\r\n?|\n/);
    throw new DocumentError(
      { url, line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 },
      `this is not valid ${encoding.toUpperCase()}; save it as UTF-8, or declare its encoding`,
    );
  }
}

export function markedEncoding(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  if (/^(fffe0000|0000feff)/.test(start)) return 'utf-32';
  if (start.startsWith('efbbbf')) return 'utf-8';
  // Without a mark, UTF-16 shows in the zero bytes of its first letters.
  if (/^(fffe|..00..00)/.test(start)) return 'utf-16le';
  if (/^(feff|00..00..)/.test(start)) return 'utf-16be';
  return undefined;
}

/** Servers often add a default charset to whatever they send. Where the two disagree, the bytes decide for or against UTF-8. */
function namedEncoding(bytes: Buffer, charset: string | undefined): string | undefined {
  const names = [charset, declaredEncoding(bytes)].filter((name) => name !== undefined);
  const fits = (name: string): boolean => /^utf-?8$/i.test(name) === isUtf8(bytes);
  return (names.length > 1 && names.find(fits)) || names[0];
}

function declaredEncoding(bytes: Buffer): string | undefined {
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)/.exec(bytes.toString('latin1', 0, 200))?.[1];
  // If the declaration could be read this way, an editor has converted the file since.
  return declared && /^utf-?16/i.test(declared) ? undefined : declared;
}
