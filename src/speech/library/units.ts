// Cuts a passage into the units that recordings can stand for, and loses none of its text, markup or marks.
import {
  blockOf,
  type Mark,
  type Passage,
  type RecordingChoice,
  type Tag,
  unbrokenOf,
  type Words,
} from '../passage.js';
import { isEnglish, readSayAs, typeOf } from './english/readings.js';
import { type Joint, jointOf, type Term, termsOf } from './words.js';

/** The tag that is asked for when text is spelled, since the letter "a" does not sound like the word. */
export const SPELLED = 'spelled';

/** A term, or an element such as `<say-as>` that is read as a whole. With no `spoken` words, only synthesis can say it. */
export interface Unit extends Term {
  /** The marks before it, and any punctuation among them. */
  readonly lead: Passage;
  /** Its part of the passage, with the punctuation that follows. */
  readonly source: Words[];
  /** To the unit before. No recording spans a `barrier`. */
  readonly joint: Joint | 'barrier';
  readonly choice: RecordingChoice;
}

type Run = [Words, ...Words[]];

export function unitsOf(passage: Passage, locale: string): { units: Unit[]; tail: Passage } {
  const units: Unit[] = [];
  let lead: (Words | Mark)[] = [];
  let between = '';
  let block: Tag | undefined;

  function addPunctuation(parts: Words[]): void {
    between += textOf(parts);
    const last = units.at(-1);
    (last && lead.length === 0 ? last.source : lead).push(...parts);
  }

  function addUnit(term: Term, source: Words[], style: Words, choice = style.recordings ?? {}): void {
    const last = units.at(-1);
    const open = last && lead.length === 0 && JSON.stringify(last.choice) === JSON.stringify(choice);
    const joint = open ? (block === blockOf(style) ? jointOf(last, between, term) : 'sentence') : 'barrier';
    units.push({ ...term, lead, source, joint, choice });
    [lead, between, block] = [[], '', blockOf(style)];
  }

  function addText(run: Run): void {
    const text = textOf(run);
    let end = 0;
    for (const term of termsOf(text, locale)) {
      addPunctuation(slice(run, end, term.start));
      end = term.start + term.text.length;
      addUnit(term, slice(run, term.start, end), run[0]);
    }
    addPunctuation(slice(run, end, text.length));
  }

  function addElement(run: Run, tag: Tag): void {
    const [style, text] = [run[0], textOf(run)];
    const spelled = tag.name === 'say-as' && typeOf(tag) === 'characters';
    const choice = spelled ? { ...style.recordings, tags: [...(style.recordings?.tags ?? []), SPELLED] } : undefined;
    addUnit({ text, spoken: readingOf(text, tag, locale), numeral: tag.name === 'say-as' }, run, style, choice);
  }

  for (const run of runsOf(passage)) {
    const element = 'kind' in run ? undefined : unbrokenOf(run[0]);
    if ('kind' in run) lead.push(run);
    else if (element) addElement(run, element);
    else addText(run);
  }
  return { units, tail: lead };
}

function readingOf(text: string, tag: Tag, locale: string): string[] {
  const read = (written: string): string[] => termsOf(written, locale).flatMap(({ spoken }) => spoken);
  if (tag.name === 'sub') return read(tag.attributes.alias ?? text);
  if (tag.name !== 'say-as') return [];
  if (['digits', 'characters'].includes(typeOf(tag))) {
    const characters = text.normalize('NFC').toUpperCase().match(/\S/gu) ?? [];
    return characters.flatMap((character) => (/\d/.test(character) ? read(character) : character));
  }
  return (isEnglish(locale) && readSayAs(text, tag, locale)?.split(' ')) || [];
}

/** Text runs on across markup such as `<emphasis>`, which may start within a word. */
function runsOf(passage: Passage): (Run | Mark)[] {
  const runs: (Run | Mark)[] = [];
  const alike = (a: Words, b: Words): boolean =>
    unbrokenOf(a) === unbrokenOf(b) && blockOf(a) === blockOf(b) && a.recordings === b.recordings;
  for (const part of passage) {
    const last = runs.at(-1);
    if (part.kind === 'mark') runs.push(part);
    else if (Array.isArray(last) && alike(last[0], part)) last.push(part);
    else runs.push([part]);
  }
  return runs;
}

function textOf(parts: readonly Words[]): string {
  return parts.map(({ text }) => text).join('');
}

function slice(run: Run, start: number, end: number): Words[] {
  let offset = 0;
  return run.flatMap((part) => {
    const text = part.text.slice(Math.max(start - offset, 0), Math.max(end - offset, 0));
    offset += part.text.length;
    return text ? [{ ...part, text }] : [];
  });
}
