// MRCPv1 in the words and scales of MRCPv2, so that all else needs to know only one of them.
import type { Headers } from './envelope.js';
import type { MrcpMessage } from './message.js';

/** MRCPv2's word, then MRCPv1's. */
type Pairs = readonly (readonly [string, string])[];

const METHODS: Pairs = [['START-INPUT-TIMERS', 'RECOGNITION-START-TIMERS']];
const EVENTS: Pairs = [['START-OF-INPUT', 'START-OF-SPEECH']];
const HEADERS: Pairs = [
  ['start-input-timers', 'recognizer-start-timers'],
  ['waveform-uri', 'waveform-url'],
];
const MEDIA_TYPES: Pairs = [
  ['application/ssml+xml', 'application/synthesis+ssml'],
  ['application/srgs+xml', 'application/grammar+xml'],
  ['application/srgs', 'application/grammar'],
  ['application/nlsml+xml', 'application/x-nlsml'],
];
/** From 0 to 1 in MRCPv2, and whole numbers from 0 to 100 in MRCPv1. */
const FRACTIONS = ['confidence-threshold', 'sensitivity-level', 'speed-vs-accuracy'];

interface Direction {
  word(pairs: Pairs, word: string): string;
  scale(value: number): number;
}

const DOWN: Direction = {
  word: (pairs, word) => pairs.find(([v2]) => v2 === word)?.[1] ?? word,
  scale: (fraction) => Math.round(fraction * 100),
};
const UP: Direction = {
  word: (pairs, word) => pairs.find(([, v1]) => v1 === word)?.[0] ?? word,
  scale: (percent) => percent / 100,
};

/** Completion-Cause is left alone, since the two versions number their causes differently. */
export function toV1<Message extends MrcpMessage>(message: Message): Message {
  return translate(message, DOWN);
}

export function fromV1<Message extends MrcpMessage>(message: Message): Message {
  return translate(message, UP);
}

function translate<Message extends MrcpMessage>(message: Message, direction: Direction): Message {
  const headers = translateHeaders(message.headers, direction);
  if (message.kind === 'request') return { ...message, headers, method: direction.word(METHODS, message.method) };
  if (message.kind === 'event') return { ...message, headers, name: direction.word(EVENTS, message.name) };
  return { ...message, headers };
}

function translateHeaders(headers: Headers, { word, scale }: Direction): Headers {
  const translated = Object.entries(headers).map(([name, value]) => {
    if (name === 'content-type') return [name, value.replace(/^[^;\s]+/, (type) => word(MEDIA_TYPES, type))];
    const scaled = FRACTIONS.includes(name) && value !== '' && Number.isFinite(Number(value));
    return [word(HEADERS, name), scaled ? String(scale(Number(value))) : value];
  });
  return Object.fromEntries(translated);
}
