// Adds recordings to a library. All are checked before anything is written.
import { existsSync, statSync } from 'node:fs';
import { mkdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { MAX_RESOURCE_BYTES } from '../../document/resource.js';
import { decodeAudio } from '../../media/audio/decode.js';
import { codeOf, fileProblem, messageOf, UserError } from '../../runtime/errors.js';
import { localeKey } from '../pools/settings.js';
import { CategoryDraft, type Change } from './category-draft.js';
import {
  AudioFolder,
  checkFormat,
  FORMAT,
  FORMAT_FILE,
  nameOf,
  namesIn,
  type Recording,
  spellingIn,
} from './layout.js';
import type { Incoming } from './sources.js';

const LOCK = '.importing';

export interface Outcome extends Record<Change, number> {
  /** Why each row was left out whose audio is missing or broken. */
  readonly skipped: string[];
}

/** Without `replace`, a recording that would change is an error, and nothing is written. Throws a `UserError`. */
export async function importRecordings(
  library: string,
  incoming: readonly Incoming[],
  replace = false,
): Promise<Outcome> {
  checkUnique(incoming);
  if (existsSync(library) && !statSync(library).isDirectory())
    throw new UserError(`${library}: it is a file, and a library is a folder`);
  try {
    await mkdir(library, { recursive: true });
    await checkFormat(library);
    return await whileLocked(library, () => merge(library, incoming, replace));
  } catch (error) {
    throw codeOf(error) ? new UserError(`${library}: the import failed: ${messageOf(error)}`) : error;
  }
}

async function merge(library: string, incoming: readonly Incoming[], replace: boolean): Promise<Outcome> {
  const outcome: Outcome = { added: 0, replaced: 0, unchanged: 0, skipped: [] };
  const drafts = new Map<string, CategoryDraft>();
  const conflicts: string[] = [];
  for (const recording of incoming) {
    const { path, place, file } = recording;
    const problem = path ? await audioProblem(path) : AudioFolder.absence(file);
    if (!path || problem) {
      outcome.skipped.push(`${place}: ${problem}`);
      continue;
    }
    const draft = drafts.get(homeOf(recording)) ?? (await CategoryDraft.open(await folderFor(library, recording)));
    drafts.set(homeOf(recording), draft);
    const change = await draft.put({ ...recording, path });
    outcome[change]++;
    if (change === 'replaced' && !replace) conflicts.push(`${place}: the library has another "${file}"`);
  }
  if (conflicts.length > 0)
    throw new UserError([...conflicts, 'Nothing was imported. Use --replace, or another --category.'].join('\n'));
  if (!spellingIn(await namesIn(library), FORMAT_FILE)) await writeFile(join(library, FORMAT_FILE), `${FORMAT}\n`);
  for (const draft of drafts.values()) await draft.save();
  return outcome;
}

function checkUnique(incoming: readonly Incoming[]): void {
  const places = new Map<string, string>();
  for (const recording of incoming) {
    const name = `${homeOf(recording)}/${nameOf(recording.file)}`;
    if (places.has(name)) throw new UserError(`${recording.place}: "${recording.file}" is also at ${places.get(name)}`);
    places.set(name, recording.place);
  }
}

function homeOf({ locale, category }: Recording): string {
  return `${localeKey(locale)}/${category.toLowerCase()}`;
}

/** `en_us` goes into an `en-US` that is there. */
async function folderFor(library: string, { locale, category }: Recording): Promise<string> {
  const known = (await namesIn(library, 'folders')).find((name) => localeKey(name) === localeKey(locale));
  const categories = known ? await namesIn(join(library, known), 'folders') : [];
  return join(library, known ?? locale, spellingIn(categories, category) ?? category);
}

async function audioProblem(path: string): Promise<string | undefined> {
  try {
    const status = await stat(path);
    if (!status.isFile()) return `${path}: it is not a file`;
    if (status.size > MAX_RESOURCE_BYTES) return `${path}: it is larger than ${MAX_RESOURCE_BYTES / 1024 / 1024} MB`;
    const { length } = await decodeAudio(await readFile(path), { name: path });
    return length > 0 ? undefined : `${path}: it holds no audio`;
  } catch (error) {
    return `${path}: ${fileProblem(error)}`;
  }
}

/** Two imports at once would each write the transcripts without the other's rows. */
async function whileLocked<Result>(library: string, work: () => Promise<Result>): Promise<Result> {
  const lock = join(library, LOCK);
  await writeFile(lock, '', { flag: 'wx' }).catch((error) => {
    throw codeOf(error) === 'EEXIST'
      ? new UserError(`${lock}: another import is under way; if not, delete this file`)
      : error;
  });
  try {
    return await work();
  } finally {
    await rm(lock, { force: true });
  }
}
