// Where log entries go, and how they look on a terminal.
import type { Writable } from 'node:stream';

/** What may wait for a reader that has stalled. */
const MAX_BACKLOG = 4 * 1024 * 1024;
/** The terminal's numbers for grey, green, yellow, red and cyan. */
const COLOURS: Record<string, number> = { debug: 90, info: 32, warn: 33, error: 31, log: 36 };

export type LogStream = Pick<Writable, 'write'> & Partial<Writable> & { readonly isTTY?: boolean };

interface Entry {
  readonly time: string;
  readonly level: string;
  readonly msg: string;
  readonly call?: string;
  readonly session?: string;
  readonly source?: string;
  readonly label?: string;
  readonly err?: { readonly stack?: string };
}

/** A stream that has failed cannot be told so, and calls matter more than their log. */
const carryOn = (): void => undefined;

/** Takes JSON lines. Those that the stream is too far behind for are dropped, and counted. */
export function lineWriter(stream: LogStream): (line: string) => void {
  const coloured = !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  const write = (line: string): void => void stream.write(stream.isTTY ? readable(JSON.parse(line), coloured) : line);
  let dropped = 0;
  const reportDropped = (): void => {
    const msg = `${dropped} log entries were dropped, since the log was not being read`;
    dropped = 0;
    write(`${JSON.stringify({ level: 'warn', time: new Date().toISOString(), msg })}\n`);
  };
  stream.off?.('error', carryOn).on('error', carryOn);
  return (line) => {
    if ((stream.writableLength ?? 0) < MAX_BACKLOG) write(line);
    else if (dropped++ === 0) stream.once?.('drain', reportDropped);
  };
}

function readable({ time, level, msg, call, session, source, label, err }: Entry, coloured: boolean): string {
  // No document can write in the level's column, so none can pass its words off as the gateway's.
  const tag = source === 'log' ? source : level;
  const paint = (text: string, colour?: number): string => (coloured ? `\x1b[${colour}m${text}\x1b[39m` : text);
  const owner = call ?? (session && `session ${session}`);
  const prefix = source === 'log' ? label : source;
  const parts = [
    time.slice(11, 23),
    paint(tag.padEnd(5), COLOURS[tag]),
    owner && paint(`[${printable(owner)}]`, COLOURS.debug),
    printable(prefix ? `${prefix}: ${msg}` : (msg ?? '')),
  ];
  // A stack starts with the error's message, which may quote a caller.
  const stack = (err?.stack?.split('\n') ?? []).map((line) => `    | ${printable(line)}\n`);
  return `${parts.filter(Boolean).join(' ')}\n${stack.join('')}`;
}

/** Keeps a caller's text from starting a new line, turning one round or steering the terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu, (character) => {
    const code = character.charCodeAt(0).toString(16);
    return code.length > 2 ? `\\u${code}` : `\\x${code.padStart(2, '0')}`;
  });
}
