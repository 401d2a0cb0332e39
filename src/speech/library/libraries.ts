import type { Log } from '../../runtime/log.js';
import type { SpeechSettings, SpeechTables } from '../pools/settings.js';
import { readLibrary } from './read-library.js';
import { type Catalogs, catalogsOf, Shelf } from './shelf.js';

/** For each library. `tipring prompts list` shows them all. */
const MAX_WARNINGS = 20;

/** The prompt libraries of a gateway and its applications, as they were when they were loaded. */
export class PromptLibraries {
  readonly #settings: SpeechSettings;
  readonly #byFolder = new Map<string | undefined, Catalogs>();

  private constructor(settings: SpeechSettings) {
    this.#settings = settings;
  }

  /** Throws a `UserError` for a folder that is missing or in a later format. Any lesser fault is a warning. */
  static async load(
    settings: SpeechSettings,
    applications: readonly SpeechTables[],
    log: Log,
  ): Promise<PromptLibraries> {
    const libraries = new PromptLibraries(settings);
    for (const folder of new Set([settings, ...applications].flatMap(({ prompts }) => prompts ?? []))) {
      const { recordings, faults, warnings } = await readLibrary(folder);
      const problems = [...faults, ...warnings];
      for (const problem of problems.slice(0, MAX_WARNINGS)) log.warn(problem);
      if (problems.length > MAX_WARNINGS) log.warn(`${folder}: ${problems.length - MAX_WARNINGS} more warnings`);
      libraries.#byFolder.set(folder, await catalogsOf(recordings));
    }
    return libraries;
  }

  /** The application's library comes before the gateway's. */
  shelfFor({ prompts, locale = this.#settings.locale }: SpeechTables = {}): Shelf {
    const folders = [...new Set([prompts, this.#settings.prompts])];
    return new Shelf(
      folders.flatMap((folder) => this.#byFolder.get(folder) ?? []),
      locale,
    );
  }
}
