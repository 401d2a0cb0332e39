import { setImmediate } from 'node:timers/promises';
import type { Passage } from '../passage.js';
import { fallbacksOf, localeKey } from '../pools/settings.js';
import { Catalog } from './catalog.js';
import { cover, type Piece } from './cover.js';
import type { PlayableRecording, Recording } from './layout.js';

/** Recordings indexed between yields, so that a reload holds up no call. */
const SLICE = 250;

/** One library, by lower-case locale. */
export type Catalogs = ReadonlyMap<string, Catalog>;

/** Recordings without audio are left out, so that others can take their place. */
export async function catalogsOf(recordings: readonly Recording[]): Promise<Catalogs> {
  const catalogs = new Map<string, Catalog>();
  for (const [index, recording] of recordings.filter(isPlayable).entries()) {
    const catalog = catalogs.get(localeKey(recording.locale)) ?? new Catalog();
    catalogs.set(localeKey(recording.locale), catalog);
    catalog.add(recording);
    if (index % SLICE === SLICE - 1) await setImmediate();
  }
  return catalogs;
}

function isPlayable(recording: Recording): recording is PlayableRecording {
  return recording.path !== undefined;
}

/** The libraries that one application speaks from, in order of preference. */
export class Shelf {
  readonly #libraries: readonly Catalogs[];
  /** For text that names none. */
  readonly locale: string;

  constructor(libraries: readonly Catalogs[], locale: string) {
    this.#libraries = libraries;
    this.locale = locale;
  }

  cover(passage: Passage): Piece[] {
    const locale = passage.find((part) => part.kind === 'text')?.locale ?? this.locale;
    return cover(passage, locale, this.#catalogsFor(locale));
  }

  /** By `category/name`. */
  named(name: string, locale = this.locale): PlayableRecording | undefined {
    return this.#catalogsFor(locale)
      .map((catalog) => catalog.named(name))
      .find(Boolean);
  }

  #catalogsFor(locale: string): Catalog[] {
    return this.#libraries.flatMap((library) => fallbacksOf(locale).flatMap((key) => library.get(key) ?? []));
  }
}
