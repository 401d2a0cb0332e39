import { pathToFileURL } from 'node:url';
import { Command, InvalidArgumentError } from 'commander';
import { SystemFetcher } from '../document/fetcher.js';
import { DocumentError, type Position } from '../document/position.js';
import { staticPromptsOf } from '../gateway/static-prompts.js';
import { systemClock } from '../runtime/clock.js';
import { UserError } from '../runtime/errors.js';
import { printable } from '../runtime/log.js';
import { exportRecordings } from '../speech/library/export.js';
import { missingFragments, unrecordedText } from '../speech/library/gaps.js';
import { importRecordings } from '../speech/library/import.js';
import { LOCALE, type Recording } from '../speech/library/layout.js';
import { readLibrary } from '../speech/library/read-library.js';
import { catalogsOf, Shelf } from '../speech/library/shelf.js';
import { readSource, type SourceOptions } from '../speech/library/sources.js';
import { localeKey, SPEECH_DEFAULTS } from '../speech/pools/settings.js';

interface Selection {
  readonly locale?: string;
  readonly category?: string;
}

interface Replacing {
  readonly replace?: boolean;
}

export const promptsCommand = new Command('prompts').description('manage a library of recorded prompts');

const subcommand = (name: string, description: string): Command =>
  promptsCommand.command(name).description(description).argument('<library>', "the library's folder");
const selecting = (command: Command): Command =>
  command
    .option('--locale <locale>', 'only this locale', parseLocale)
    .option('--category <name>', 'only this category');

subcommand('import', 'copy recordings into a library, which is made if need be')
  .argument('<source>', "a CSV file, or a folder with transcripts.csv or with Asterisk's sounds")
  .option('--locale <locale>', 'for rows that name none', parseLocale)
  .option('--category <name>', 'for rows that name none (default: general)')
  .option('--transcripts <file>', "the folder's transcripts, where they are not in it")
  .option('--encoding <name>', 'of transcripts that are not Unicode, such as windows-1252')
  .option('--replace', 'write over recordings of the same name that differ')
  .action(importInto);

selecting(subcommand('export', 'write the transcripts as one spreadsheet, which import takes back'))
  .argument('<file>', 'the CSV file to write')
  .option('--replace', 'write over the file')
  .action(exportFrom);

selecting(subcommand('list', 'print each recording: locale, category/file, tags and text')).action(list);

subcommand('report', 'print the text in documents, and the English fragments, that have no recording')
  .argument('[documents...]', 'VoiceXML or CCXML files')
  .option('--locale <locale>', 'for documents that name none', parseLocale, SPEECH_DEFAULTS.locale)
  .action(report);

async function importInto(library: string, source: string, options: SourceOptions & Replacing): Promise<void> {
  const incoming = await readSource(source, options);
  const { added, replaced, unchanged, skipped } = await importRecordings(library, incoming, options.replace);
  skipped.forEach(warn);
  if (added + replaced + unchanged === 0) throw new UserError(`${source}: it has no recording to import`);
  console.log(`${added} added, ${replaced} replaced, ${unchanged} unchanged, ${skipped.length} skipped`);
}

async function exportFrom(library: string, file: string, options: Selection & Replacing): Promise<void> {
  const recordings = await open(library, options);
  await exportRecordings(recordings, file, options.replace);
  console.log(`${recordings.length} exported`);
}

async function list(library: string, selection: Selection): Promise<void> {
  for (const { locale, category, file, tags, text } of await open(library, selection))
    console.log([locale, `${category}/${file}`, tags.join(' '), text.replace(/\s+/g, ' ')].map(printable).join('\t'));
}

async function report(library: string, documents: string[], { locale }: { locale: string }): Promise<void> {
  const shelf = new Shelf([await catalogsOf(await open(library))], locale);
  const fetcher = new SystemFetcher(systemClock);
  const locales = new Map<string, string>();
  for (const path of documents) {
    try {
      for (const { position, passage } of staticPromptsOf(await fetcher.fetch({ url: pathToFileURL(path) }))) {
        const spokenIn = passage.find((part) => part.kind === 'text')?.locale ?? locale;
        locales.set(localeKey(spokenIn), spokenIn);
        for (const text of unrecordedText(shelf, passage))
          console.log(printable(`${placeIn(path, position)}: no ${spokenIn} recording: ${text}`));
      }
    } catch (error) {
      if (!(error instanceof DocumentError)) throw error;
      fail(`${placeIn(path, error.position)}: ${error.problem}`);
    }
  }
  await fetcher.close();
  for (const one of locales.size > 0 ? locales.values() : [locale]) {
    const missing = missingFragments(shelf, one);
    if (missing.length > 0) console.log(printable(`${library}: no ${one} fragments: ${missing.join(', ')}`));
  }
}

/** What cannot be read fails the command, which still does the rest. */
async function open(library: string, { locale, category }: Selection = {}): Promise<Recording[]> {
  const { recordings, faults, warnings } = await readLibrary(library);
  faults.forEach(fail);
  warnings.forEach(warn);
  return recordings
    .filter((one) => !locale || localeKey(one.locale) === localeKey(locale))
    .filter((one) => !category || one.category.toLowerCase() === category.toLowerCase());
}

function parseLocale(text: string): string {
  if (!LOCALE.test(text)) throw new InvalidArgumentError('A locale looks like en or en-GB.');
  return text;
}

function placeIn(path: string, { line, column }: Position): string {
  return [path, line, column].filter(Boolean).join(':');
}

function warn(problem: string): void {
  console.error(printable(`warning: ${problem}`));
}

function fail(problem: string): void {
  console.error(printable(problem));
  process.exitCode = 1;
}
