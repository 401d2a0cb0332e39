// The elements of VoiceXML 2.1: their attributes, and what each may hold.
import type { AttributeRule } from '../../document/attribute-rules.js';

export interface Definition extends AttributeRule {
  /** The elements that it may hold, and `TEXT`. */
  readonly holds?: readonly string[];
  /** What the standard does not allow within it, but which has one clear meaning there. */
  readonly tolerates?: readonly string[];
  /** The attributes that have a fixed set of values. */
  readonly values?: Readonly<Record<string, readonly string[]>>;
  /** Its content is not VoiceXML. */
  readonly opaque?: boolean;
}

export const NAMESPACE = 'http://www.w3.org/2001/vxml';
export const TEXT = '#text';
export const INPUT_ITEMS = ['field', 'object', 'record', 'subdialog', 'transfer'];
export const FORM_ITEMS = [...INPUT_ITEMS, 'block', 'initial'];

const AUDIO = [TEXT, 'audio', 'enumerate', 'value'];
const MARKUP = ['break', 'emphasis', 'mark', 'p', 'phoneme', 'prosody', 's', 'say-as', 'sub', 'voice'];
/** SSML 1.1 adds these. */
const LATER_MARKUP = ['lang', 'token', 'w'];
const HANDLERS = ['catch', 'error', 'help', 'noinput', 'nomatch'];
const DECLARATIONS = ['data', 'script', 'var'];
const JUMPS = ['disconnect', 'exit', 'goto', 'return', 'submit', 'throw'];
const STATEMENTS = [...DECLARATIONS, ...JUMPS, 'assign', 'clear', 'foreach', 'if', 'log', 'prompt', 'reprompt'];
const IN_DIALOGS = [...HANDLERS, ...DECLARATIONS, 'link', 'property'];
const IN_ITEMS = [...AUDIO, ...HANDLERS, 'prompt', 'property'];

const BOOLEAN = ['true', 'false'];
const BARGE_IN = [...BOOLEAN, 'dtmf_only'];
const BARGE_IN_TYPES = ['speech', 'hotword'];
export const FETCH_HINTS = ['prefetch', 'safe'];
const SCOPES = ['dialog', 'document'];
const ACCEPT = ['exact', 'approximate'];

/** The properties that have a fixed set of values. */
export const PROPERTY_VALUES = new Map([
  ['bargein', BARGE_IN],
  ['bargeintype', BARGE_IN_TYPES],
  ['recordutterance', BOOLEAN],
  ['tipring.remotekeys', BOOLEAN],
  ['tipring.secret', BOOLEAN],
  ['inputmodes', ['dtmf', 'voice', 'dtmf voice', 'voice dtmf']],
]);

const CACHING = ['fetchhint', 'fetchtimeout', 'maxage', 'maxstale'];
const FETCHING = [...CACHING, 'fetchaudio'];
const SUBMITTING = [...FETCHING, 'method', 'enctype', 'namelist'];
const ITEM = ['name', 'cond', 'expr'];
const MESSAGE = ['message', 'messageexpr'];
const SOURCE = ['src', 'srcexpr'];
const TARGETS = ['next', 'expr', 'event', 'eventexpr'];

const cached = { fetchhint: FETCH_HINTS };
const submitted = { ...cached, method: ['get', 'post'] };
/** They choose among a prompt library's recordings. */
const RECORDINGS = ['tipring:categories', 'tipring:tags'];
const speech = { holds: [...AUDIO, ...MARKUP, ...LATER_MARKUP, 'foreach'] };
const words = { holds: [TEXT, 'value'] };
const executable = { holds: [...AUDIO, ...STATEMENTS], tolerates: MARKUP };
const handler = { ...executable, optional: ['count', 'cond'] };
const item = (...holds: string[]) => ({ holds: [...IN_ITEMS, ...holds], tolerates: MARKUP });

export const VOCABULARY: Readonly<Record<string, Definition>> = {
  vxml: {
    optional: ['version', 'application', 'xml:base', 'xml:lang'],
    holds: [...IN_DIALOGS, 'form', 'menu', 'meta', 'metadata'],
    tolerates: ['assign'],
  },
  meta: { required: ['content'], exactlyOne: ['name', 'http-equiv'] },
  metadata: { opaque: true },
  property: { required: ['name', 'value'] },

  form: {
    optional: ['id', 'scope'],
    values: { scope: SCOPES },
    holds: [...IN_DIALOGS, ...FORM_ITEMS, 'filled', 'grammar'],
    tolerates: ['assign'],
  },
  menu: {
    ...item('choice'),
    optional: ['id', 'scope', 'accept', 'dtmf'],
    values: { scope: SCOPES, accept: ACCEPT, dtmf: BOOLEAN },
    tolerates: [...MARKUP, 'link'],
  },
  choice: {
    exactlyOne: TARGETS,
    atMostOne: [MESSAGE],
    optional: ['accept', 'dtmf', ...FETCHING],
    values: { ...cached, accept: ACCEPT },
    holds: [TEXT, 'grammar'],
  },
  link: {
    exactlyOne: TARGETS,
    atMostOne: [MESSAGE],
    optional: ['dtmf', ...FETCHING],
    values: cached,
    holds: ['grammar'],
  },
  grammar: {
    atMostOne: [SOURCE],
    optional: ['scope', 'type', 'weight', 'mode', 'root', 'tag-format', 'version', 'xml:base', 'xml:lang', ...CACHING],
    values: { ...cached, scope: SCOPES, mode: ['voice', 'dtmf'] },
    opaque: true,
  },

  block: { ...executable, optional: ITEM },
  initial: { ...item('link'), optional: ITEM },
  field: {
    ...item('filled', 'grammar', 'link', 'option'),
    optional: [...ITEM, 'type', 'slot', 'modal'],
    values: { modal: BOOLEAN },
  },
  option: { optional: ['accept', 'dtmf', 'value'], values: { accept: ACCEPT }, holds: [TEXT], tolerates: ['grammar'] },
  object: {
    ...item('filled', 'param'),
    optional: [...ITEM, ...CACHING, 'classid', 'codebase', 'codetype', 'data', 'type', 'archive'],
    values: cached,
  },
  record: {
    ...item('filled', 'grammar'),
    optional: [...ITEM, 'type', 'beep', 'maxtime', 'modal', 'finalsilence', 'dtmfterm'],
    values: { beep: BOOLEAN, modal: BOOLEAN, dtmfterm: BOOLEAN },
  },
  subdialog: { ...item('filled', 'param'), exactlyOne: SOURCE, optional: [...ITEM, ...SUBMITTING], values: submitted },
  transfer: {
    ...item('filled', 'grammar'),
    exactlyOne: ['dest', 'destexpr'],
    atMostOne: [
      ['bridge', 'type'],
      ['aai', 'aaiexpr'],
    ],
    optional: [...ITEM, 'connecttimeout', 'maxtime', 'transferaudio'],
    values: { bridge: BOOLEAN, type: ['blind', 'bridge', 'consultation'] },
  },
  param: {
    required: ['name'],
    exactlyOne: ['expr', 'value'],
    optional: ['valuetype', 'type'],
    values: { valuetype: ['data', 'ref'] },
  },
  filled: { ...executable, optional: ['mode', 'namelist'], values: { mode: ['any', 'all'] } },
  catch: { ...executable, optional: ['event', 'count', 'cond'] },
  error: handler,
  help: handler,
  noinput: handler,
  nomatch: handler,

  assign: { required: ['name', 'expr'] },
  clear: { optional: ['namelist'] },
  data: { exactlyOne: SOURCE, optional: ['name', ...SUBMITTING], values: submitted },
  disconnect: { optional: ['namelist'] },
  else: {},
  elseif: { required: ['cond'] },
  exit: { atMostOne: [['expr', 'namelist']] },
  // It holds what its parent does: statements, or the parts of a prompt.
  foreach: { required: ['array', 'item'] },
  goto: { exactlyOne: ['next', 'expr', 'nextitem', 'expritem'], optional: FETCHING, values: cached },
  if: { ...executable, required: ['cond'], holds: [...executable.holds, 'else', 'elseif'] },
  log: { ...words, optional: ['label', 'expr'] },
  reprompt: {},
  return: { atMostOne: [['event', 'eventexpr', 'namelist'], MESSAGE] },
  script: { atMostOne: [SOURCE], optional: ['charset', ...CACHING], values: cached, holds: [TEXT] },
  submit: { exactlyOne: ['next', 'expr'], optional: SUBMITTING, values: submitted },
  throw: { exactlyOne: ['event', 'eventexpr'], atMostOne: [MESSAGE] },
  var: { required: ['name'], optional: ['expr'] },

  prompt: {
    optional: ['bargein', 'bargeintype', 'cond', 'count', 'timeout', 'version', 'xml:base', 'xml:lang', ...RECORDINGS],
    values: { bargein: BARGE_IN, bargeintype: BARGE_IN_TYPES },
    holds: [...speech.holds, 'lexicon', 'meta', 'metadata'],
  },
  audio: { exactlyOne: ['src', 'expr'], optional: CACHING, values: cached, holds: [...speech.holds, 'desc'] },
  break: {
    optional: ['time', 'strength'],
    values: { strength: ['none', 'x-weak', 'weak', 'medium', 'strong', 'x-strong'] },
  },
  desc: { optional: ['xml:lang'], holds: [TEXT] },
  emphasis: {
    ...speech,
    optional: ['level', ...RECORDINGS],
    values: { level: ['strong', 'moderate', 'none', 'reduced'] },
  },
  enumerate: speech,
  lang: { ...speech, required: ['xml:lang'], optional: ['onlangfailure', ...RECORDINGS] },
  lexicon: { required: ['uri'], optional: ['type'] },
  mark: { exactlyOne: ['name', 'nameexpr'] },
  p: { ...speech, optional: ['xml:lang', ...RECORDINGS] },
  phoneme: { ...words, required: ['ph'], optional: ['alphabet', ...RECORDINGS] },
  prosody: { ...speech, optional: ['pitch', 'contour', 'range', 'rate', 'duration', 'volume', ...RECORDINGS] },
  s: { ...speech, optional: ['xml:lang', ...RECORDINGS] },
  'say-as': {
    ...words,
    required: ['interpret-as'],
    optional: ['format', 'detail', ...RECORDINGS],
    tolerates: speech.holds,
  },
  sub: { ...words, required: ['alias'], optional: RECORDINGS },
  token: { ...speech, optional: ['role', 'xml:lang', ...RECORDINGS] },
  value: { required: ['expr'] },
  voice: {
    ...speech,
    optional: ['gender', 'age', 'variant', 'name', 'xml:lang', ...RECORDINGS],
    values: { gender: ['male', 'female', 'neutral'] },
  },
  w: { ...speech, optional: ['role', 'xml:lang', ...RECORDINGS] },
};

export function definitionOf(name: string): Definition | undefined {
  return Object.hasOwn(VOCABULARY, name) ? VOCABULARY[name] : undefined;
}

export function holdsStatements(name: string): boolean {
  return definitionOf(name)?.holds?.includes('assign') ?? false;
}

export function holdsSpeech(name: string): boolean {
  return definitionOf(name)?.holds?.includes('break') ?? false;
}

/** Whether an element is a part of what is said, such as `<audio>` or `<emphasis>`. */
export function isSpeech(name: string): boolean {
  return speech.holds.includes(name);
}
