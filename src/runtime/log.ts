import type { Writable } from 'node:stream';
import { type Logger, pino } from 'pino';

export type Log = Pick<Logger, 'debug' | 'info' | 'warn' | 'error'> & {
  child(fields: Record<string, string>): Log;
};

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];

interface Entry {
  time: string;
  level: string;
  msg: string;
  call?: string;
  source?: string;
  err?: { stack?: string };
}

/** Writes JSON lines, or plain ones to a terminal. */
export function createLog(level: LogLevel, stream: Writable & { isTTY?: boolean } = process.stderr): Log {
  return pino(
    {
      level,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    { write: (line) => stream.write(stream.isTTY ? readable(JSON.parse(line)) : line) },
  );
}

function readable({ time, level, msg, call, source, err }: Entry): string {
  const parts = [time.slice(11, 23), level.padEnd(5), call && `[${call}]`, source && `${source}:`, msg];
  return `${printable(parts.filter(Boolean).join(' '))}\n${err?.stack ? `${err.stack}\n` : ''}`;
}

/** Keeps a caller's text from starting a new line or steering the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}
