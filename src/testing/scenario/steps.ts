// The steps of a scenario, and how they are written.
import { locationOf } from '../../gateway/location.js';
import type { Key } from '../../media/types.js';
import { readKeys } from '../script-line.js';
import { CALLER } from '../transcript.js';
import type { Reading } from '../typed-speech.js';
import { advice, type Value } from './value.js';
import { wordsOf } from './wording.js';

const MAX_WAIT = 3_600_000;
/** The SIP status that each outcome stands for. */
const OUTCOMES = { answered: 200, busy: 486, noanswer: 408, rejected: 603, badnumber: 404, unreachable: 503 };

type Deed =
  | { readonly type: 'hears'; readonly texts: readonly string[] }
  | { readonly type: 'plays'; readonly url: URL }
  | { readonly type: 'press'; readonly keys: readonly Key[]; readonly bargeIn: boolean }
  | { readonly type: 'say'; readonly readings: readonly Reading[] }
  | { readonly type: 'silence' | 'hangup' | 'answer' | 'answered' | 'ended' }
  | { readonly type: 'refused'; readonly status: number }
  | { readonly type: 'wait'; readonly milliseconds: number }
  | { readonly type: 'logs'; readonly text: string }
  | { readonly type: 'request'; readonly url: URL; readonly method?: string; readonly fields: [string, string][] }
  /** With no status, it is left ringing. */
  | { readonly type: 'transfer' | 'rings'; readonly destination: string; readonly status?: number; readonly as: string }
  | { readonly type: 'calls'; readonly from: string; readonly as: string }
  | { readonly type: 'joined'; readonly other: string };

export type Step = Deed & { readonly party: string; readonly source: Value };

export interface StepContext {
  readonly file: URL;
  /** The application's, where it is a document. */
  readonly base: URL;
  /** Those that earlier steps have named. */
  readonly parties: Set<string>;
}

type Options = Partial<Record<string, Value>>;

interface Verb {
  /** The keys that may stand beside it. */
  readonly options: readonly string[];
  /** Whether its value, if it has one, is its party. */
  readonly bare?: boolean;
  read(value: Value, options: Options, context: StepContext): Deed;
}

const bare = (type: 'silence' | 'hangup' | 'answer' | 'answered' | 'ended'): Verb => ({
  options: ['party'],
  bare: true,
  read: () => ({ type }),
});

const dialled = (type: 'transfer' | 'rings', byDefault?: number): Verb => ({
  options: ['outcome', 'as'],
  read: (value, { outcome, as }, { parties }) => {
    const name = as?.text() ?? 'callee';
    parties.add(name);
    return { type, destination: value.text(), status: outcome ? statusOf(outcome) : byDefault, as: name };
  },
});

const VERBS: Readonly<Record<string, Verb>> = {
  hears: { options: ['party'], read: (value) => ({ type: 'hears', texts: value.oneOrMore().map(phraseOf) }) },
  plays: { options: ['party'], read: (value, _, { file }) => ({ type: 'plays', url: placeOf(value, file) }) },
  press: {
    options: ['party', 'bargein'],
    read: (value, { bargein }) => ({
      type: 'press',
      keys: value.read(readKeys),
      bargeIn: bargein?.oneOf(['true', 'false']) === 'true',
    }),
  },
  say: { options: ['party'], read: (value) => ({ type: 'say', readings: value.oneOrMore().map(readingOf) }) },
  silence: bare('silence'),
  hangup: bare('hangup'),
  answer: bare('answer'),
  answered: bare('answered'),
  ended: bare('ended'),
  refused: { options: ['party'], read: (value) => ({ type: 'refused', status: value.number(300, 699) }) },
  wait: {
    options: [],
    read: (value) => ({
      type: 'wait',
      milliseconds: value.duration() <= MAX_WAIT ? value.duration() : value.fail('a wait is at most an hour'),
    }),
  },
  logs: { options: [], read: (value) => ({ type: 'logs', text: phraseOf(value) }) },
  request: {
    options: ['method', 'fields'],
    read: (value, { method, fields }, { base }) => ({
      type: 'request',
      url: URL.parse(value.text(), base) ?? value.fail('this is not a URL'),
      method: method?.oneOf(['GET', 'POST', 'get', 'post']).toUpperCase(),
      fields: textsOf(fields),
    }),
  },
  transfer: dialled('transfer', OUTCOMES.answered),
  rings: dialled('rings'),
  calls: {
    options: ['as'],
    read: (value, { as }, { parties }) => {
      const name = as?.text() ?? value.fail('add "as: NAME", by which later steps know this caller');
      parties.add(name);
      return { type: 'calls', from: value.text(), as: name };
    },
  },
  joined: { options: ['party'], read: (value, _, context) => ({ type: 'joined', other: partyOf(value, context) }) },
};

const ALL_KEYS = [...new Set([...Object.keys(VERBS), ...Object.values(VERBS).flatMap(({ options }) => options)])];

export function readStep(source: Value, context: StepContext): Step {
  const mapping = source.asMapping();
  const [name, second] = Object.keys(mapping.fields(ALL_KEYS)).filter((key) => key in VERBS);
  if (second) source.fail(`"${name}" and "${second}" are two steps; start each with "- "`);
  const verb = VERBS[name ?? ''];
  if (!name || !verb) return source.fail(`a step needs one of: ${Object.keys(VERBS).join(', ')}`);
  const fields = mapping.fields([name, ...verb.options]);
  const value = fields[name] as Value;
  const party = verb.bare && value.anyText() ? value : fields.party;
  return { party: party ? partyOf(party, context) : CALLER, ...verb.read(value, fields, context), source };
}

export function textsOf(mapping: Value | undefined): [string, string][] {
  return mapping?.entries().map(([name, value]) => [name, value.anyText()]) ?? [];
}

export function placeOf(value: Value, file: URL): URL {
  return locationOf(value.text(), file) ?? value.fail('this is not a file, or an http:, https:, ws: or wss: URL');
}

/** With no words, it would match anything. */
function phraseOf(value: Value): string {
  return wordsOf(value.text()).trim() ? value.text() : value.fail('this needs at least one word');
}

function readingOf(value: Value): Reading {
  if (value.isText) return { words: value.text() };
  const { words, confidence } = value.fields(['words', 'confidence']);
  return { words: words?.text() ?? value.fail('add the "words" that are said'), confidence: confidence?.number(0, 1) };
}

function partyOf(value: Value, { parties }: StepContext): string {
  const name = value.text();
  return parties.has(name) ? name : value.fail(`no earlier step names this party; ${advice(name, [...parties])}`);
}

function statusOf(outcome: Value): number {
  if (/^[4-6]\d\d$/.test(outcome.text())) return Number(outcome.text());
  return OUTCOMES[outcome.oneOf(Object.keys(OUTCOMES) as (keyof typeof OUTCOMES)[])];
}
