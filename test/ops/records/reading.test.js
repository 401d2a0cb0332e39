import { existsSync, utimesSync, writeFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { parse } from 'csv-parse/sync';
import t from 'tap';
import { list } from '../../../dist/ops/records/listing.js';
import { lineOf, recordOf } from '../../../dist/ops/records/record.js';
import { expire } from '../../../dist/ops/records/retention.js';
import { findRecords } from '../../../dist/ops/records/search.js';
import { folderOf } from '../../support/groups.js';
import { SAMPLE } from '../../support/records.js';

const LINES = SAMPLE.split(/(?<=\n)/);
const RECORDS = LINES.map((line) => JSON.parse(line));
const FOLDER = folderOf({ records: {} });
const DAY = 86_400_000;

async function found(content, search = {}) {
  const [records, skipped] = [[], []];
  writeFileSync(`${FOLDER}/records/2026-03-01.jsonl`, content);
  for await (const record of findRecords(FOLDER, search, (one) => skipped.push(one))) records.push(record);
  return { records, skipped };
}

t.test('the sample of format 1 is read, and is what we write', async (t) => {
  t.strictSame(await found(SAMPLE), { records: RECORDS, skipped: [] });
  t.strictSame(await found(`\ufeff${SAMPLE.replaceAll('\n', '\r\n')}`), { records: RECORDS, skipped: [] });
  const { endedBy, reason, packetsReceived, packetsLost, jitter, recording, ...rest } = RECORDS[0];
  const quality = { packetsSent: 1, packetsReceived, packetsLost, jitter };
  t.equal(lineOf(recordOf({ ...rest, state: 'x', ending: { by: endedBy, reason }, quality }, recording)), LINES[0]);
});

t.test('torn lines and newer formats are reported, and the rest is read', async (t) => {
  const newer = LINES[1].replace('"format":1', '"format":2');
  const { records, skipped } = await found(`${LINES[0]}{"format":1,"id\nnull\n${newer}${LINES[2]}{"form`);
  t.strictSame(records, [RECORDS[0], RECORDS[2]]);
  t.has(skipped, [
    { why: 'damaged', count: 3, firstLine: 2 },
    { why: 'newer', count: 1, firstLine: 4 },
  ]);
});

t.test('records are found by time and by number', async (t) => {
  for (const [search, places] of [
    [{ since: '2026-03-01T10:00:03' }, [1, 2]],
    [{ until: '2026-03-01T10:00:03Z' }, [0]],
    [{ since: '2026-03-02T00:30+01:00', until: '2026-03-02' }, [2]],
    [{ since: '2026-03-02' }, []],
    [{ since: '36500d' }, [0, 1, 2]],
    [{ number: '1000' }, [0, 1]],
    [{ number: '+44*' }, [0]],
    [{ number: '02079460000' }, [1]],
    [{ number: '100' }, []],
  ]) {
    const wanted = places.map((place) => RECORDS[place]);
    t.strictSame((await found(SAMPLE, search)).records, wanted, JSON.stringify(search));
  }
  for (const since of ['yesterday', '2026-02-30', '2026-13-01', '2026-03-01T25:00', '', '5'])
    await t.rejects(found(SAMPLE, { since }), /"since" is not a time such as/);
});

t.test("a caller's text stays text in CSV and on a terminal", async (t) => {
  const cells = [
    ['=1+1', "'=1+1"],
    ['@SUM(A1)', "'@SUM(A1)"],
    ['-2', "'-2"],
    [' =1', "' =1"],
    ['+441234', "'+441234"],
    ['0800', "'0800"],
    ['4411749600001234', "'4411749600001234"],
    ['a;=1', "a;'=1"],
    ['a",=1\n\x1b[2J', 'a",=1\n\x1b[2J'],
    ['1000', '1000'],
  ];
  const records = cells.map(([from]) => ({ ...RECORDS[0], from }));
  const rows = parse(await text(list(records, 'csv')), { columns: true });
  t.strictSame(
    rows.map(({ from }) => from),
    cells.map(([, cell]) => cell),
  );
  t.has(rows[0], { duration: '62.5', status: '', endedAt: RECORDS[0].endedAt });
  const table = await text(list(records, 'table'));
  t.equal(table.split('\n').length, records.length + 2);
  t.notMatch(table, '\x1b');
});

t.test('retention takes only what is ours, too old or too much, and finished', async (t) => {
  const id = (digit) => `${RECORDS[0].id.slice(0, -1)}${digit}`;
  const audio = 'x'.repeat(1000);
  const folder = t.testdir({
    records: { '2026-03-01.jsonl': '', '2026-03-02.jsonl': '', '2026-03-01.jsonl.gz': '' },
    recordings: {
      '2026-03-01': { [`${id(0)}.wav`]: audio },
      '2026-03-02': { [`${id(1)}.wav`]: audio, [`${id(2)}.wav`]: audio, 'mine.wav': audio },
      '2026-03-10': { [`${id(3)}.wav`]: audio, [`${id(4)}.wav`]: audio },
    },
    live: { [`2026-03-02-${id(2)}.recording`]: '' },
  });
  const has = (path) => existsSync(`${folder}/${path}`);
  utimesSync(`${folder}/recordings/2026-03-10/${id(4)}.wav`, 1, 1);
  const now = Date.parse('2026-03-10T12:00Z');
  t.equal(await expire(folder, {}, now + 9999 * DAY), 0);
  t.equal(await expire(folder, { records: 8 * DAY }, now), 1);
  t.same(
    ['01.jsonl', '02.jsonl', '01.jsonl.gz'].map((name) => has(`records/2026-03-${name}`)),
    [false, true, true],
  );
  t.equal(await expire(folder, { recordings: 7 * DAY }, now), 2);
  t.notOk(has('recordings/2026-03-01'));
  t.equal(await expire(folder, { recordingsSize: 1500 }, now), 1);
  for (const path of [`02/${id(2)}.wav`, '02/mine.wav', `10/${id(3)}.wav`])
    t.ok(has(`recordings/2026-03-${path}`), path);
});
