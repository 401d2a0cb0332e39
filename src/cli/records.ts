import { statSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { Command, Option } from 'commander';
import { LISTINGS, type Listing, list } from '../ops/records/listing.js';
import { describeSkipped, findRecords, type Search } from '../ops/records/search.js';
import { codeOf, messageOf, UserError } from '../runtime/errors.js';

interface RecordsOptions extends Search {
  readonly dataDir?: string;
  readonly config?: string;
  readonly format: Listing;
}

export const recordsCommand = new Command('records')
  .description('list the calls that a gateway has kept records of')
  .option('--data-dir <folder>', "the gateway's data folder")
  .option('--config <file>', 'a configuration that names it')
  .option('--since <time>', 'calls that ended from then on: 2026-03-01, 2026-03-01T09:30 (UTC), or 2h or 7d ago')
  .option('--until <time>', 'calls that ended before then')
  .option('--number <number>', 'calls from or to this number, in which ? is one character and * is any run')
  .addOption(new Option('--format <format>', 'how to list them').choices(Object.keys(LISTINGS)).default('table'))
  .action(records);

async function records(options: RecordsOptions): Promise<void> {
  const folder = await folderOf(options);
  try {
    if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) throw new UserError(`${folder}: no such folder`);
    const found = findRecords(folder, options, (skipped) => {
      console.error(describeSkipped(skipped));
      if (skipped.why === 'newer') process.exitCode = 1;
    });
    await pipeline(list(found, options.format), process.stdout, { end: false });
  } catch (error) {
    // Output that cannot be written is dealt with for all commands alike.
    if (Object(error).syscall === 'write') return;
    throw codeOf(error) ? new UserError(`Cannot list the records: ${messageOf(error)}.`) : error;
  }
}

async function folderOf({ dataDir, config }: RecordsOptions): Promise<string> {
  if (dataDir !== undefined) return dataDir;
  if (config === undefined) throw new UserError('Name the data folder with --data-dir, or a --config that has one.');
  const settings = (await import('./operator-settings.js')).readOperatorSettings(config, []);
  if (settings.dataDir === undefined) throw new UserError(`${config} has no "dataDir", so no records are kept.`);
  return settings.dataDir;
}
