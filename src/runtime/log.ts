import type { Writable } from 'node:stream';
import { type Logger, pino } from 'pino';
import { Secrets } from './secrets.js';

export type Log = Pick<Logger, 'debug' | 'info' | 'warn' | 'error'> & {
  child(fields: Record<string, string>): Log;
  /** What is added here is masked in all later entries of this log and its children. */
  readonly secrets: Secrets;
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
  const logger = pino(
    {
      level,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    { write: (line) => stream.write(stream.isTTY ? readable(JSON.parse(line)) : line) },
  );
  return masking(logger, new Secrets());
}

function masking(logger: Logger, secrets: Secrets): Log {
  const masked = (value: unknown): unknown => {
    if (typeof value === 'string') return secrets.mask(value);
    if (value instanceof Error) return { message: masked(value.message), stack: masked(value.stack) };
    if (typeof value !== 'object' || value === null) return value;
    return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, masked(inner)]));
  };
  const at =
    (level: 'debug' | 'info' | 'warn' | 'error'): Log['info'] =>
    (...parts: unknown[]) =>
      Reflect.apply(logger[level], logger, secrets.isEmpty ? parts : parts.map(masked));
  const child = (fields: Record<string, string>): Log => masking(logger.child(fields), new Secrets(secrets));
  return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error'), child, secrets };
}

function readable({ time, level, msg, call, source, err }: Entry): string {
  const parts = [time.slice(11, 23), level.padEnd(5), call && `[${call}]`, source && `${source}:`, msg];
  return `${printable(parts.filter(Boolean).join(' '))}\n${err?.stack ? `${err.stack}\n` : ''}`;
}

/** Keeps a caller's text from starting a new line or steering the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}
