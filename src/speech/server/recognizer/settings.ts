import { BOOLEAN, FRACTION, type ParameterTable, WHOLE_NUMBER } from '../parameters.js';

export const RECOGNIZER_PARAMETERS = {
  'no-input-timeout': ['5000', WHOLE_NUMBER],
  'recognition-timeout': ['10000', WHOLE_NUMBER],
  'speech-complete-timeout': ['500', WHOLE_NUMBER],
  'speech-incomplete-timeout': ['1000', WHOLE_NUMBER],
  'dtmf-interdigit-timeout': ['5000', WHOLE_NUMBER],
  'dtmf-term-timeout': ['10000', WHOLE_NUMBER],
  'dtmf-term-char': ['', /^[\d*#A-D]?$/],
  'dtmf-buffer-time': ['0', WHOLE_NUMBER],
  'clear-dtmf-buffer': ['false', BOOLEAN],
  'start-input-timers': ['true', BOOLEAN],
  'recognition-mode': ['normal', /^(normal|hotword)$/i],
  'hotword-min-duration': ['0', WHOLE_NUMBER],
  'hotword-max-duration': ['10000', WHOLE_NUMBER],
  'confidence-threshold': ['0.5', FRACTION],
  'sensitivity-level': ['0.5', FRACTION],
  'n-best-list-length': ['1', /^[1-9]\d{0,18}$/],
} as const satisfies ParameterTable<string>;

export type RecognizerParameter = keyof typeof RECOGNIZER_PARAMETERS;
export type Settings = ReturnType<typeof readSettings>;

/** Times are in milliseconds. */
export function readSettings(values: Readonly<Record<RecognizerParameter, string>>) {
  const number = (name: RecognizerParameter): number => Number(values[name]);
  const is = (name: RecognizerParameter, word: string): boolean => values[name].toLowerCase() === word;
  return {
    noInputTimeout: number('no-input-timeout'),
    /** Clients say 0 for no limit. */
    recognitionTimeout: number('recognition-timeout') || Number.POSITIVE_INFINITY,
    completeTimeout: number('speech-complete-timeout'),
    incompleteTimeout: number('speech-incomplete-timeout'),
    interDigitTimeout: number('dtmf-interdigit-timeout'),
    terminatorTimeout: number('dtmf-term-timeout'),
    terminator: values['dtmf-term-char'],
    typeAhead: is('clear-dtmf-buffer', 'true') ? 0 : number('dtmf-buffer-time'),
    startTimers: is('start-input-timers', 'true'),
    hotword: is('recognition-mode', 'hotword'),
    shortestHotword: number('hotword-min-duration'),
    longestHotword: number('hotword-max-duration'),
    confidenceThreshold: number('confidence-threshold'),
    sensitivity: number('sensitivity-level'),
    maxResults: number('n-best-list-length'),
  } as const;
}
