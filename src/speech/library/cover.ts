// Chooses the recordings that say a passage, and leaves the rest to synthesis.
import { type Mark, type Passage, unbrokenOf, type Words } from '../passage.js';
import type { Catalog, Sought } from './catalog.js';
import type { PlayableRecording } from './layout.js';
import { type Unit, unitsOf } from './units.js';
import { keyOf } from './words.js';

/** A longer passage is synthesized, since covering it would hold up other calls. */
const MAX_CHARACTERS = 20_000;

export interface Piece {
  /** With a recording, this is what to synthesize if that cannot be played. */
  readonly passage: Passage;
  readonly recording?: PlayableRecording;
}

/** One spoken word of a unit. */
interface Word extends Sought {
  readonly unit: Unit;
  readonly place: number;
}

/** The best way to say all words from some word on. It starts with `length` words that are recorded, or one that is not. */
interface Plan {
  readonly length: number;
  readonly recording?: PlayableRecording;
  readonly unrecorded: number;
  readonly recordings: number;
}

const FINISHED: Plan = { length: 0, unrecorded: 0, recordings: 0 };

/** `catalogs` are in order of preference. */
export function cover(passage: Passage, locale: string, catalogs: readonly Catalog[]): Piece[] {
  const size = passage.reduce((sum, part) => sum + (part.kind === 'text' ? part.text.length : 0), 0);
  if (catalogs.length === 0 || size > MAX_CHARACTERS) return [{ passage }];
  const { units, tail } = unitsOf(passage, locale);
  const words = units.flatMap(wordsOfUnit);
  const plans = plan(words, catalogs);
  if (!plans[0]?.recordings) return [{ passage }];

  const pieces: Piece[] = [];
  let gapStart = 0;
  const endGap = (end: number, after: Passage): void => {
    const gap = passageOf(words.slice(gapStart, end));
    const parts = gap.length > 0 ? merged([...gap, ...after]) : after.filter(isMark);
    if (parts.length > 0) pieces.push({ passage: parts });
  };
  for (let at = 0; at < words.length; ) {
    const { length, recording } = plans[at] as Plan;
    if (recording) {
      endGap(at, leadOf(words[at] as Word));
      pieces.push({
        recording,
        passage: merged(passageOf(words.slice(at, at + length)).filter((part) => !isMark(part))),
      });
      gapStart = at + length;
    }
    at += length;
  }
  endGap(words.length, tail);
  return pieces;
}

function wordsOfUnit(unit: Unit): Word[] {
  const keys = unit.spoken.length > 0 ? unit.spoken.map(keyOf) : [''];
  return keys.map((key, place) => ({ key, unit, place, joint: place === 0 ? unit.joint : 'space' }));
}

/** The fewest words go unrecorded, then the fewest recordings are used, and then the longest comes first. */
function plan(words: readonly Word[], catalogs: readonly Catalog[]): Plan[] {
  const plans = new Array<Plan>(words.length);
  for (let at = words.length - 1; at >= 0; at--) {
    const next = plans[at + 1] ?? FINISHED;
    let best: Plan = { length: 1, unrecorded: next.unrecorded + 1, recordings: next.recordings };
    const lengths = new Set(catalogs.flatMap((catalog) => [...catalog.lengthsFrom((words[at] as Word).key)]));
    for (const length of [...lengths].sort((a, b) => a - b)) {
      const recording = at + length <= words.length && recordingOf(words.slice(at, at + length), catalogs);
      if (!recording) continue;
      const { unrecorded, recordings } = plans[at + length] ?? FINISHED;
      if ((unrecorded - best.unrecorded || recordings + 1 - best.recordings) <= 0)
        best = { length, recording, unrecorded, recordings: recordings + 1 };
    }
    plans[at] = best;
  }
  return plans;
}

/** The variant with the most tags, from the first catalog that has it. */
function recordingOf(words: readonly Word[], catalogs: readonly Catalog[]): PlayableRecording | undefined {
  const [first, last] = [words[0] as Word, words.at(-1) as Word];
  // "Press one" must not start "Press 100".
  if (first.unit !== last.unit && (first.place > 0 || !endsUnit(last))) return undefined;
  const all = catalogs.flatMap((catalog) => catalog.saying(words, first.unit.choice));
  return all.sort((a, b) => b.tags.length - a.tags.length)[0];
}

/** A whole unit stays as it was written. A part of one becomes its words. */
function passageOf(words: readonly Word[]): (Words | Mark)[] {
  return words.flatMap((word, index) => {
    const { unit, place } = word;
    const whole = index >= place && index - place + unit.spoken.length <= words.length;
    if (whole) return place === 0 ? [...unit.lead, ...unit.source] : [];
    const style = unit.source[0] as Words;
    const element = unbrokenOf(style);
    const markup = element ? style.markup?.slice(0, style.markup.indexOf(element)) : style.markup;
    return [...leadOf(word), { ...style, markup, text: ` ${unit.spoken[place]} ` }];
  });
}

/** Rejoins text that was cut, since synthesis finds sentences within each part. */
function merged(passage: Passage): Passage {
  const parts: (Words | Mark)[] = [];
  for (const part of passage) {
    const last = parts.at(-1);
    const continues = part.kind === 'text' && last?.kind === 'text' && last.markup === part.markup;
    if (continues && last.lexicons === part.lexicons)
      parts[parts.length - 1] = { ...last, text: last.text + part.text };
    else parts.push(part);
  }
  return parts;
}

function leadOf({ unit, place }: Word): Passage {
  return place === 0 ? unit.lead : [];
}

function endsUnit({ unit, place }: Word): boolean {
  return place === unit.spoken.length - 1;
}

function isMark(part: Words | Mark): boolean {
  return part.kind === 'mark';
}
