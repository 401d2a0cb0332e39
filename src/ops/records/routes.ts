// Records and recordings over HTTP.
import { type FileHandle, open } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { UserError } from '../../runtime/errors.js';
import type { Log } from '../../runtime/log.js';
import { type Answer, Refusal } from '../answer.js';
import type { Route } from '../route.js';
import { ifMissing, NAMES, namesIn, RECORDINGS, RECORDS, recordingPath } from './layout.js';
import { list } from './listing.js';
import { describeSkipped, findRecords, recordsIn, type Skipped } from './search.js';

const TYPES = { jsonl: 'application/x-ndjson', csv: 'text/csv; charset=utf-8' };

export function recordRoutes(folder: string | undefined, log: Log): Route[] {
  const kept = (): string => {
    if (folder === undefined) throw new Refusal(404, 'nothing is stored, since the gateway has no data folder');
    return folder;
  };
  return [
    { method: 'GET', path: '/api/records', serve: ({ query }) => records(kept(), query, log) },
    { method: 'GET', path: '/api/recordings/*', serve: ({ rest }) => recording(kept(), rest) },
  ];
}

function records(folder: string, query: URLSearchParams, log: Log): Answer {
  const { format = 'jsonl', since, until, number } = Object.fromEntries(query);
  if (format !== 'jsonl' && format !== 'csv') throw new Refusal(400, '"format" is jsonl or csv');
  const onSkipped = (skipped: Skipped): void =>
    log[skipped.why === 'newer' ? 'warn' : 'debug'](describeSkipped(skipped));
  try {
    // A plus that was not escaped has become a space.
    const found = findRecords(folder, { since, until, number: number?.replace(/^ /, '+') }, onSkipped);
    return { status: 200, headers: { 'content-type': TYPES[format] }, body: Readable.from(list(found, format)) };
  } catch (error) {
    throw error instanceof UserError ? new Refusal(400, error.message) : error;
  }
}

async function recording(folder: string, id: string): Promise<Answer> {
  const file = (await openRecording(folder, id)) ?? (await openRecording(folder, await idOfSipCall(folder, id)));
  if (!file) throw new Refusal(404, 'that call has no recording');
  return { status: 200, headers: { 'content-type': 'audio/wav' }, body: file.createReadStream() };
}

async function openRecording(folder: string, id = ''): Promise<FileHandle | undefined> {
  if (!NAMES.recording.test(`${id}.wav`)) return undefined;
  for (const day of (await namesIn(join(folder, RECORDINGS), NAMES.day)).reverse()) {
    const file = await open(join(folder, recordingPath(day, id))).catch(ifMissing(undefined));
    if (file) return file;
  }
  return undefined;
}

async function idOfSipCall(folder: string, callId: string): Promise<string | undefined> {
  const [oldest] = await namesIn(join(folder, RECORDINGS), NAMES.day);
  const names = await namesIn(join(folder, RECORDS), NAMES.records);
  for (const name of names.filter((one) => oldest && one >= oldest).reverse()) {
    for await (const record of recordsIn(join(folder, RECORDS, name)))
      if (record.callId === callId && record.recording) return record.id;
  }
  return undefined;
}
