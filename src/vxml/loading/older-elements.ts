// Elements of VoiceXML 1.0 and of the drafts of SSML, each as it is written today.
import type { Attributes } from '../../document/attribute-rules.js';
import type { Element } from '../../document/element.js';

/** Gives nothing if the element needs no change. */
type Rewrite = (element: Element) => Element | Element[] | undefined;

const STRENGTHS = new Map([
  ['none', 'none'],
  ['small', 'weak'],
  ['medium', 'medium'],
  ['large', 'strong'],
]);
const INTERPRETATIONS = new Map([
  ['acronym', 'characters'],
  ['literal', 'characters'],
  ['spell-out', 'characters'],
  ['number:digits', 'digits'],
  ['number:cardinal', 'cardinal'],
  ['number:ordinal', 'ordinal'],
  ['phone', 'telephone'],
]);
const CACHED_KINDS = ['audio', 'document', 'grammar', 'object', 'script'];

const REWRITES = new Map<string, Rewrite>(
  Object.entries({
    dtmf(element) {
      const { type, ...others } = element.attributes;
      // No format ever had this type: it only repeats that the grammar is for keys.
      const format = type === undefined || /x-dtmf/i.test(type) ? {} : { type };
      return element.with({ name: 'grammar', attributes: { ...others, ...format, mode: 'dtmf' } });
    },
    emp: (element) => element.with({ name: 'emphasis' }),
    paragraph: (element) => element.with({ name: 'p' }),
    sentence: (element) => element.with({ name: 's' }),
    div(element) {
      const { type, ...attributes } = element.attributes;
      return element.with({ name: type === 'sentence' ? 's' : 'p', attributes });
    },
    pros(element) {
      const { vol, ...others } = element.attributes;
      return element.with({ name: 'prosody', attributes: vol === undefined ? others : { ...others, volume: vol } });
    },
    sayas: sayAs,
    'say-as': (element) => (element.attributes['interpret-as'] === undefined ? sayAs(element) : undefined),
    break(element) {
      const { msecs, size, ...others } = element.attributes;
      if (msecs !== undefined) return element.with({ attributes: { ...others, time: msecs.replace(/\d$/, '$&ms') } });
      const strength = STRENGTHS.get(size ?? others.time ?? '');
      if (!strength) return undefined;
      return element.with({ attributes: size === undefined ? { strength } : { ...others, strength } });
    },
    value(element) {
      const { class: kind, ...attributes } = element.attributes;
      if (kind === undefined) return undefined;
      return element.with({
        name: 'say-as',
        attributes: interpretation(kind),
        content: [element.with({ attributes })],
      });
    },
    property(element) {
      const { name, value } = element.attributes;
      if (name !== 'caching' || value !== 'safe') return undefined;
      return CACHED_KINDS.map((kind) => element.with({ attributes: { name: `${kind}maxage`, value: '0' } }));
    },
  } satisfies Record<string, Rewrite>),
);

/** What stands for an older element today. Nothing, if it is not one. */
export function todaysElements(element: Element): Element[] | undefined {
  const today = REWRITES.get(element.name)?.(element);
  return today && [today].flat();
}

/** One element once did the work of three. */
function sayAs(element: Element): Element | undefined {
  const { sub, phon, type, class: kind = type, ...others } = element.attributes;
  if (sub !== undefined) return element.with({ name: 'sub', attributes: { alias: sub } });
  if (phon !== undefined) return element.with({ name: 'phoneme', attributes: { ph: phon } });
  if (kind === undefined) return undefined;
  return element.with({ name: 'say-as', attributes: { ...others, ...interpretation(kind) } });
}

/** From a type such as `date:mdy`. */
function interpretation(type: string): Attributes {
  const [kind, format] = (INTERPRETATIONS.get(type) ?? type).split(':');
  return format ? { 'interpret-as': kind, format } : { 'interpret-as': kind };
}
