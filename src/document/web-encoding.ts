// Character encodings as browsers have them, by the WHATWG's Encoding standard.
import { isAscii, isUtf8 } from 'node:buffer';
import { DocumentError } from './position.js';
import type { Resource } from './resource.js';
import { markedEncoding } from './text.js';

/** The standard asks for 1024 bytes, but browsers look through the whole head. */
const HEAD = 32 * 1024;
const DOUBLE_BYTE = /^(big5|euc-|gb|shift_jis)/;
const SPELLINGS: Readonly<Record<string, string>> = { big5: 'Big5', shift_jis: 'Shift_JIS' };
/** Symbols that the standard has, and Node's decoders lack. */
const ADDITIONS: Readonly<Record<string, object>> = { 'euc-kr': { '€': '\xa2\xe6', '®': '\xa2\xe7' } };

/** The bytes of each character, as Latin-1. There are some 40 encodings. */
const tables = new Map<string, Map<string, string>>();

/** The encoding that a label such as `latin1` stands for. */
export function encodingNamed(label: string | undefined): string | undefined {
  try {
    return label ? new TextDecoder(label).encoding : undefined;
  } catch {
    return undefined;
  }
}

/** What a page in this encoding sends its forms in. */
export function outputEncoding(encoding: string): string {
  return /^(utf-16|iso-2022)/.test(encoding) ? 'utf-8' : encoding;
}

/** As the standard spells it. */
export function officialName(encoding: string): string {
  return SPELLINGS[encoding] ?? (/^(windows|x-|mac|gb18030)/.test(encoding) ? encoding : encoding.toUpperCase());
}

/** By its byte-order mark, its server's word, its own, or else its bytes. */
export function decodePage({ url, bytes, charset }: Resource): { text: string; encoding: string } {
  const guess = isUtf8(bytes) && !isAscii(bytes) ? 'utf-8' : 'windows-1252';
  const encoding = markedEncoding(bytes) ?? encodingNamed(charset) ?? declaredEncoding(bytes) ?? guess;
  if (!encodingNamed(encoding))
    throw new DocumentError({ url }, `the encoding "${encoding}" is not supported; save it as UTF-8`);
  return { text: decode(new TextDecoder(encoding), bytes), encoding };
}

/** A character that the encoding lacks becomes a reference, such as `&#8364;`. */
export function encodeText(text: string, encoding: string): Buffer {
  if (encoding === 'utf-8') return Buffer.from(text);
  const bytesOf = (character: string): string => tableOf(encoding).get(character) ?? `&#${character.codePointAt(0)};`;
  return Buffer.from(text.replace(/\P{ASCII}/gu, bytesOf), 'latin1');
}

/** `unsafe` finds the bytes to escape. */
export function percentEncode(text: string, encoding: string, unsafe: RegExp): string {
  const escaped = (byte: string): string => `%${byte.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  return encodeText(text, encoding).toString('latin1').replace(unsafe, escaped);
}

function declaredEncoding(bytes: Buffer): string | undefined {
  const head = bytes.toString('latin1', 0, HEAD).replace(/<!--.*?(-->|$)/gs, '');
  const labels = head.matchAll(/<(?:meta\s[^<>]*?charset|\?xml\s[^<>]*?encoding)\s*=[\s"']*([\w.:-]+)/gi);
  const encoding = [...labels].map(([, label]) => encodingNamed(label)).find(Boolean);
  // It could not have been read this way if that were true.
  return encoding?.startsWith('utf-16') ? 'utf-8' : encoding;
}

/** Streaming avoids a shortcut in Node 20 that reads windows-1252 as Latin-1. */
function decode(decoder: TextDecoder, bytes: Buffer): string {
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

/** Node has only decoders, so this asks one for every character that it has. */
function tableOf(encoding: string): Map<string, string> {
  const known = tables.get(encoding);
  if (known) return known;
  const range = (from: number): string[] =>
    Array.from({ length: 256 - from }, (_, at) => String.fromCharCode(from + at));
  const trails = ['', ...(DOUBLE_BYTE.test(encoding) ? range(0x40) : [])];
  const codes = range(0x80).flatMap((lead) => trails.map((trail) => lead + trail));
  const characters = decode(new TextDecoder(encoding), Buffer.from(codes.join('\n\n\0'), 'latin1')).split('\0');
  const table = new Map<string, string>(Object.entries(ADDITIONS[encoding] ?? {}));
  for (const [index, text] of characters.entries()) {
    const character = text.replaceAll('\n', '');
    if (character !== '\ufffd' && !table.has(character)) table.set(character, codes[index] ?? '');
  }
  tables.set(encoding, table);
  return table;
}
