// Reads records back, a line at a time.
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { UserError } from '../../runtime/errors.js';
import { matchesNumber } from '../../sip/trunk/number-pattern.js';
import { DAY, dayOf, ifMissing, NAMES, namesIn, RECORDS } from './layout.js';
import { type CallRecord, readLine } from './record.js';

const MAX_LINE = 1024 * 1024;
const MAX_PATTERN = 64;
const UNITS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: DAY };

/** As a person typed it. */
export interface Search {
  readonly since?: string;
  readonly until?: string;
  readonly number?: string;
}

export interface Skipped {
  readonly path: string;
  readonly why: 'newer' | 'damaged';
  readonly count: number;
  readonly firstLine: number;
}

/** The calls that ended in a range of time, as they were written. Throws a `UserError` at once for a bad search. */
export function findRecords(
  folder: string,
  { since, until, number }: Search,
  onSkipped: (skipped: Skipped) => void,
): AsyncGenerator<CallRecord> {
  const from = since === undefined ? Number.NEGATIVE_INFINITY : timeOf('since', since);
  const to = until === undefined ? Number.POSITIVE_INFINITY : timeOf('until', until);
  if (number && number.length > MAX_PATTERN) throw new UserError(`"number" has more than ${MAX_PATTERN} characters`);
  const wanted = (record: CallRecord): boolean =>
    Date.parse(record.endedAt) >= from &&
    Date.parse(record.endedAt) < to &&
    (!number || [record.from, record.to].some((party) => isNumber(number, party)));
  return (async function* () {
    for (const name of await namesIn(join(folder, RECORDS), NAMES.records)) {
      const start = Date.parse(dayOf(name));
      if (start + DAY <= from || start >= to) continue;
      for await (const record of recordsIn(join(folder, RECORDS, name), onSkipped)) if (wanted(record)) yield record;
    }
  })();
}

export function describeSkipped({ path, why, count, firstLine }: Skipped): string {
  const what = why === 'newer' ? 'of a newer format, which needs a newer Tipring' : 'torn or damaged';
  return `${path}:${firstLine}: skipped ${count === 1 ? 'a line that is' : `${count} lines that are`} ${what}`;
}

export async function* recordsIn(path: string, onSkipped?: (skipped: Skipped) => void): AsyncGenerator<CallRecord> {
  const skipped = new Map<Skipped['why'], Skipped>();
  let at = 0;
  for await (const lines of linesIn(path)) {
    for (const line of lines) {
      at++;
      if (!line.trim()) continue;
      const record = readLine(line);
      if (typeof record !== 'string') yield record;
      else {
        const { count = 0, firstLine = at } = skipped.get(record) ?? {};
        skipped.set(record, { path, why: record, count: count + 1, firstLine });
      }
    }
  }
  for (const one of skipped.values()) onSkipped?.(one);
}

/** Retention may have taken the file since it was listed. */
async function* linesIn(path: string): AsyncGenerator<string[]> {
  const file = await open(path).catch(ifMissing(undefined));
  let rest = '';
  for await (const text of file?.createReadStream({ encoding: 'utf8' }) ?? []) {
    const lines = `${rest}${text}`.split('\n');
    rest = (lines.pop() ?? '').slice(0, MAX_LINE);
    yield lines;
  }
  yield [rest];
}

/** The `to` of a call that we placed may be a whole URI. */
function isNumber(pattern: string, party: string): boolean {
  const user = /^(?:sips?|tel):([^@;]*)/i.exec(party)?.[1];
  return [party, user].some((text) => text !== undefined && (text === pattern || matchesNumber(pattern, text)));
}

function timeOf(name: string, text: string): number {
  const [, amount, unit = ''] = /^(\d+) *([smhd])$/i.exec(text) ?? [];
  if (amount) return Date.now() - Number(amount) * Number(UNITS[unit.toLowerCase()]);
  const [, day = '', time = '00:00', zone = 'Z'] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/i.exec(text) ?? [];
  const moment = Date.parse(`${day}T${time}${zone.toUpperCase()}`);
  // Date takes 30 February for a day of March.
  if (day && !Number.isNaN(moment) && dayOf(new Date(day).toISOString()) === day) return moment;
  throw new UserError(`"${name}" is not a time such as 2026-03-01, 2026-03-01T09:30 (UTC), or 2h or 7d ago`);
}
