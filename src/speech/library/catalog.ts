// Finds recordings by what they say, or by name.
import type { RecordingChoice } from '../passage.js';
import { localeKey } from '../pools/settings.js';
import { nameOf, type PlayableRecording } from './layout.js';
import { type Joint, wordsOf } from './words.js';

interface Entry {
  readonly recording: PlayableRecording;
  readonly joints: readonly Joint[];
}

/** A word of a prompt, and the joint before it. */
export interface Sought {
  readonly key: string;
  readonly joint: Joint | 'barrier';
}

/** The recordings of one locale of one library. */
export class Catalog {
  readonly #byWords = new Map<string, Entry[]>();
  readonly #byName = new Map<string, PlayableRecording>();
  readonly #lengths = new Map<string, Set<number>>();

  add(recording: PlayableRecording): void {
    this.#byName.set(nameOf(`${recording.category}/${recording.file}`), recording);
    const words = wordsOf(recording.text, localeKey(recording.locale));
    const first = words[0]?.key;
    if (first === undefined) return;
    const key = keyOfAll(words);
    const entries = this.#byWords.get(key) ?? [];
    entries.push({ recording, joints: words.map(({ joint }) => joint) });
    this.#byWords.set(key, entries);
    this.#lengths.set(first, (this.#lengths.get(first) ?? new Set<number>()).add(words.length));
  }

  /** By `category/name`. */
  named(name: string): PlayableRecording | undefined {
    return this.#byName.get(nameOf(name));
  }

  /** How many words the recordings have that start with this one. */
  lengthsFrom(key: string): Iterable<number> {
    return this.#lengths.get(key) ?? [];
  }

  /** Those that say just these words, and that the choice allows. */
  saying(words: readonly Sought[], { categories, tags = [] }: RecordingChoice): PlayableRecording[] {
    const rank = ({ category }: PlayableRecording): number => categories?.indexOf(category.toLowerCase()) ?? 0;
    return (this.#byWords.get(keyOfAll(words)) ?? [])
      .filter(({ joints }) => words.every(({ joint }, index) => index === 0 || fits(joint, joints[index])))
      .map(({ recording }) => recording)
      .filter((recording) => rank(recording) >= 0 && recording.tags.every((tag) => tags.includes(tag)))
      .sort((a, b) => rank(a) - rank(b));
  }
}

/** A recording may end a sentence where the text does not, but may not run on where the text ends one. */
function fits(written: Sought['joint'], recorded: Joint | undefined): boolean {
  return written === recorded || (written === 'space' && recorded === 'sentence');
}

function keyOfAll(words: readonly Sought[]): string {
  return words.map(({ key }) => key).join(' ');
}
