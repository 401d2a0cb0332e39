import { type Logger, pino } from 'pino';
import { type LogStream, lineWriter } from './log-output.js';
import { Secrets } from './secrets.js';

export { printable } from './log-output.js';

/** Something for a call's timeline. Its text is not masked yet. */
export interface Note {
  readonly kind: 'ccxml' | 'dialog' | 'failover' | 'log' | 'problem';
  readonly text: string;
  /** Where a document has it: a position, or one written as `URL:line:column`. */
  readonly place?: { readonly url: URL; readonly line?: number } | string;
}

export type Log = Pick<Logger, 'debug' | 'info' | 'warn' | 'error'> & {
  child(fields: Record<string, string>): Log;
  /** What is added here is masked in all later entries of this log and its children. */
  readonly secrets: Secrets;
  /** Takes notes, and whatever the level all warnings, errors and `<log>` output. Later children share it. */
  note?: (note: Note, callId?: string) => void;
};

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;
export type LogLevel = (typeof LOG_LEVELS)[number];
type Level = Exclude<LogLevel, 'silent'>;

/** The fields of an entry that its note depends on. */
interface Fields {
  readonly call?: string;
  readonly source?: string;
  readonly label?: string;
  readonly at?: string;
}

/** Writes JSON lines, or plain ones to a terminal. */
export function createLog(level: LogLevel, stream: LogStream = process.stderr): Log {
  const logger = pino(
    {
      level,
      base: null,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    { write: lineWriter(stream) },
  );
  return wrap(logger, new Secrets());
}

function wrap(logger: Logger, secrets: Secrets, call?: string, note?: Log['note']): Log {
  const masked = (value: unknown): unknown => {
    if (typeof value === 'string') return secrets.mask(value);
    if (value instanceof Error) return { message: masked(value.message), stack: masked(value.stack) };
    if (typeof value !== 'object' || value === null) return value;
    return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, masked(inner)]));
  };
  const at =
    (level: Level): Log['info'] =>
    (...parts: unknown[]) => {
      const fields = (parts.length > 1 ? parts[0] : {}) as Fields;
      const noted = log.note && noteOf(level, fields, String(parts.at(-1)));
      if (noted) log.note?.(noted, fields.call ?? call);
      if (logger.isLevelEnabled(level))
        Reflect.apply(logger[level], logger, secrets.isEmpty ? parts : parts.map(masked));
    };
  const log: Log = {
    debug: at('debug'),
    info: at('info'),
    warn: at('warn'),
    error: at('error'),
    child: (fields) => wrap(logger.child(fields), new Secrets(secrets), fields.call ?? call, log.note),
    secrets,
    note,
  };
  return log;
}

function noteOf(level: Level, { source, label, at }: Fields, text: string): Note | undefined {
  if (source === 'log') return { kind: 'log', text: label ? `${label}: ${text}` : text, place: at };
  if (level === 'warn' || level === 'error') return { kind: source === 'failover' ? 'failover' : 'problem', text };
  return undefined;
}
