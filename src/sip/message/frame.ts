// Cuts a message into its start line, headers and body, and reads no further.
import { splitOutside } from './syntax.js';

const COMPACT_NAMES = new Map(
  Object.entries({
    b: 'referred-by',
    c: 'content-type',
    e: 'content-encoding',
    f: 'from',
    i: 'call-id',
    k: 'supported',
    l: 'content-length',
    m: 'contact',
    o: 'event',
    r: 'refer-to',
    s: 'subject',
    t: 'to',
    u: 'allow-events',
    v: 'via',
    x: 'session-expires',
  }),
);

/** sip.js expects each entry of these on a line of its own. */
const LISTS = new Set(['via', 'contact', 'record-route', 'route']);

const CR = 0x0d;
const LF = 0x0a;

export interface Frame {
  readonly startLine: string;
  /** Values by full, lower-case name. */
  readonly headers: Map<string, string[]>;
  readonly headerCount: number;
  /** Whether some line was no header at all. */
  readonly garbled: boolean;
  /** All that follows the blank line. */
  readonly rest: Buffer;
  /** The whole of it. */
  readonly bytes: Buffer;
}

/** Where the headers end and where the body starts, or nothing without a blank line. */
export function findBlankLine(bytes: Buffer): [headEnd: number, bodyStart: number] | undefined {
  for (let at = bytes.indexOf(LF); at >= 0; at = bytes.indexOf(LF, at + 1)) {
    const next = bytes[at + 1] === CR ? at + 2 : at + 1;
    if (bytes[next] === LF) return [at, next + 1];
  }
  return undefined;
}

export function readFrame(bytes: Buffer): Frame {
  const [headEnd, bodyStart] = findBlankLine(bytes) ?? [bytes.length, bytes.length];
  const [startLine = '', ...lines] = bytes
    .toString('utf8', 0, headEnd)
    .trim()
    .replace(/\r?\n[ \t]+/g, ' ')
    .split(/\r?\n/);
  const headers = new Map<string, string[]>();
  let garbled = false;
  let headerCount = 0;
  for (const line of lines) {
    const [, written, value] = /^([\w.!%*+`'~-]+)[ \t]*:([^\r\0]*)$/.exec(line) ?? [];
    if (written === undefined || value === undefined) {
      garbled = true;
      continue;
    }
    const name = fullName(written);
    const values = headers.get(name) ?? [];
    for (const entry of LISTS.has(name) ? splitOutside(value, ',') : [value.trim()]) {
      values.push(entry);
      headerCount++;
    }
    headers.set(name, values);
  }
  return { startLine, headers, headerCount, garbled, rest: bytes.subarray(bodyStart), bytes };
}

/** A header's name in lower case, and not in its compact form. */
export function fullName(written: string): string {
  const lower = written.toLowerCase();
  return COMPACT_NAMES.get(lower) ?? lower;
}

export function firstHeader(frame: Frame, name: string): string | undefined {
  return frame.headers.get(name)?.[0];
}
