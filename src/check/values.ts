// Times, keys and properties: values that are read only when a call gets to them.
import { parseDuration } from '../document/duration.js';
import type { Element } from '../document/element.js';
import type { Findings } from '../document/findings.js';
import { suggestion } from '../document/spelling.js';
import { FETCH_HINTS, PROPERTY_VALUES } from '../vxml/loading/vocabulary.js';

/** It is an error if the call would get one, and a warning if it would only not do as its author meant. */
type Fault = { readonly error: string } | { readonly warning: string };
type Kind = (value: string) => Fault | undefined;

const unless = (holds: boolean, fault: Fault): Fault | undefined => (holds ? undefined : fault);

export const time: Kind = (value) => {
  const milliseconds = parseDuration(value);
  if (milliseconds === undefined) return { error: 'is not a time such as 3s or 500ms' };
  return unless(milliseconds === 0 || /s/i.test(value), { warning: `has no unit, so it means ${milliseconds}ms` });
};
const seconds: Kind = (value) => unless(/^\d+s?$/.test(value), { error: 'is not a number of seconds' });
const fraction: Kind = (value) =>
  unless(value.trim() !== '' && Number(value) >= 0 && Number(value) <= 1, { error: 'is not a number from 0 to 1' });
const keys: Kind = (value) => unless(/^[\d*#A-D\s]*$/i.test(value), { warning: 'is not made of keys: 0-9, *, #, A-D' });
const anything: Kind = () => undefined;
const oneOf =
  (allowed: readonly string[]): Kind =>
  (value) =>
    unless(allowed.includes(value), { warning: `is not one of: ${allowed.join(', ')}` });
const wordsFrom =
  (allowed: readonly string[]): Kind =>
  (value) =>
    unless(
      value.split(/\s+/).every((word) => !word || allowed.includes(word)),
      { warning: `may only list: ${allowed.join(', ')}` },
    );

const all = (kind: Kind, names: string): [string, Kind][] => names.split(' ').map((name) => [name, kind]);

const ATTRIBUTES = new Map([
  ...all(time, 'connecttimeout duration fetchtimeout finalsilence maxtime time timeout'),
  ...all(seconds, 'maxage maxstale'),
]);

const PROPERTIES = new Map<string, Kind>([
  ...[...PROPERTY_VALUES].map(([name, allowed]): [string, Kind] => [name, oneOf(allowed)]),
  ...all(time, 'completetimeout incompletetimeout maxspeechtimeout interdigittimeout termtimeout timeout'),
  ...all(time, 'fetchtimeout fetchaudiodelay fetchaudiominimum'),
  ...all(fraction, 'confidencelevel sensitivity speedvsaccuracy'),
  ...all(anything, 'fetchaudio recordutterancetype tipring.promptcategories tipring.prompttags'),
  ...['audio', 'data', 'document', 'grammar', 'object', 'script'].flatMap((kind) => [
    ...all(seconds, `${kind}maxage ${kind}maxstale`),
    ...all(oneOf(FETCH_HINTS), `${kind}fetchhint`),
  ]),
  ['inputmodes', wordsFrom(['dtmf', 'voice'])],
  ['universals', wordsFrom(['none', 'all', 'help', 'cancel', 'exit'])],
  ['maxnbest', (value) => unless(Number(value) >= 1, { error: 'is not a number of at least 1' })],
  ['termchar', (value) => unless(/^[\d*#A-D]?$/.test(value.trim()), { warning: 'is neither one key nor empty' })],
]);

export function checkValue(element: Element, name: string, value: string, kind: Kind, findings: Findings): void {
  const fault = kind(value);
  if (fault && 'error' in fault) findings.error(element, `${name}="${value}" ${fault.error}`);
  else if (fault) findings.warn(element, `${name}="${value}" ${fault.warning}`);
}

export function checkVoiceXmlValues(element: Element, findings: Findings): void {
  for (const [name, value] of Object.entries(element.attributes)) {
    const kind = name === 'dtmf' && element.name !== 'menu' ? keys : ATTRIBUTES.get(name);
    if (kind && value !== undefined) checkValue(element, name, value, kind, findings);
  }
  if (element.name === 'property') checkProperty(element, findings);
}

function checkProperty(element: Element, findings: Findings): void {
  const { name, value } = element.attributes;
  if (name === undefined || value === undefined) return;
  const kind = PROPERTIES.get(name);
  const hint = kind ? '' : suggestion(name, [...PROPERTIES.keys()]);
  // A name such as com.example.speed or swirec_beam is some platform's own, and may be meant for a speech server.
  const isVendors = /[._]/.test(name) && !name.startsWith('tipring.');
  if (kind) checkValue(element, name, value, kind, findings);
  else if (hint || !isVendors) findings.warn(element, `"${name}" is not a known property${hint}`);
}
