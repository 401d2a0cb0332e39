import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import t from 'tap';
import { Ledger } from '../../../dist/ops/records/ledger.js';
import { systemClock } from '../../../dist/runtime/clock.js';
import { wav } from '../../support/audio.js';
import { captureLog } from '../../support/log.js';
import { eventually, recordLines, recordsOf, SAMPLE, sidesOf } from '../../support/records.js';
import { VirtualClock } from '../../support/virtual-clock.js';

const LINES = SAMPLE.split(/(?<=\n)/);
const [FIRST, SECOND, CUT_OFF] = LINES.map((line) => JSON.parse(line));
const FILE = 'records/2026-03-01.jsonl';

async function ledgerIn(folder, clock = systemClock) {
  const logs = captureLog();
  const ledger = new Ledger(folder, clock, logs.log);
  await ledger.opened;
  return Object.assign(ledger, { problems: () => logs.problems().join('\n') });
}

t.test('a torn last line does not spoil the next record, and files are private', async (t) => {
  const folder = t.testdir({ records: { '2026-03-01.jsonl': `${LINES[0]}{"format":1,"i` } });
  const ledger = await ledgerIn(folder);
  ledger.add(SECOND);
  ledger.add({ ...SECOND, endedAt: '2026-03-02T00:00:00.000Z' });
  await ledger.close();
  t.equal(readFileSync(`${folder}/${FILE}`, 'utf8'), `${LINES[0]}{"format":1,"i\n${LINES[1]}`);
  t.equal(statSync(`${folder}/records/2026-03-02.jsonl`).mode & 0o027, 0);
  t.same(readdirSync(folder), ['records']);
});

t.test('a start after a crash gives each call one record, and repairs recordings', async (t) => {
  const recording = `recordings/2026-03-01/${CUT_OFF.id}.wav`;
  const note = { ...CUT_OFF, endedAt: CUT_OFF.answeredAt, duration: 0, recording };
  const lock = await lockOfDeadProcess(t.testdir());
  const folder = t.testdir({
    [lock]: '',
    records: { '2026-03-01.jsonl': LINES[0] },
    recordings: { '2026-03-01': { [`${CUT_OFF.id}.wav`]: wav(Buffer.alloc(4002, 1), { channels: 2, size: 400 }) } },
    live: {
      [`${FIRST.id}.call`]: LINES[0],
      [`${CUT_OFF.id}.call`]: `${JSON.stringify(note)}\n{"form`,
      [`2026-03-01-${CUT_OFF.id}.recording`]: '',
      [`${SECOND.id}.call`]: '{"format":2}\n',
    },
  });
  utimesSync(`${folder}/${lock}`, new Date(CUT_OFF.endedAt), new Date(CUT_OFF.endedAt));
  const ledger = await ledgerIn(folder);
  await ledger.close();
  t.strictSame(recordsOf(folder), [FIRST, { ...CUT_OFF, recording }]);
  t.equal(sidesOf(readFileSync(`${folder}/${recording}`)).left.length, 1000);
  t.same(readdirSync(`${folder}/live`), [`${SECOND.id}.call`]);
  t.match(ledger.problems(), /newer format/);
  t.notOk(existsSync(`${folder}/${lock}`));
});

/** Of this machine, with a process id that no system gives out. */
async function lockOfDeadProcess(folder) {
  const ledger = await ledgerIn(folder);
  const [name] = readdirSync(folder);
  await ledger.close();
  return name.replace(/\d+/, 2 ** 30);
}

t.test('a second gateway is refused the folder', async (t) => {
  const folder = t.testdir();
  const first = await ledgerIn(folder);
  await t.rejects(ledgerIn(folder), { message: new RegExp(`Another gateway \\(process ${process.pid}\\) uses`) });
  await first.close();
  t.same(readdirSync(folder), []);
});

t.test(
  'on a full disk records wait, up to a limit past which they are counted',
  { skip: !existsSync('/dev/full') && 'there is no /dev/full' },
  async (t) => {
    const folder = t.testdir({ records: {} });
    symlinkSync('/dev/full', `${folder}/${FILE}`);
    const ledger = await ledgerIn(folder);
    const reason = 'x'.repeat(2 ** 20);
    for (let count = 0; count < 40; count++) ledger.add({ ...SECOND, callId: String(count), reason });
    await eventually(() => ledger.problems().includes('ENOSPC'));
    rmSync(`${folder}/${FILE}`);
    await ledger.close();
    t.same(
      recordsOf(folder).map(({ callId }) => Number(callId)),
      [...Array(32).keys()],
    );
    t.equal(ledger.problems().match(/wait in memory/g).length, 1);
    t.match(ledger.problems(), /dropped while the disk took none: 8/);
  },
);

t.test('a disk that hangs holds up no caller of the ledger, and is reported once', async (t) => {
  const folder = t.testdir();
  const clock = new VirtualClock();
  const ledger = await ledgerIn(folder, clock);
  // A write that is larger than a pipe blocks until someone reads.
  const pipe = `${folder}/live/${FIRST.id}.call`;
  mkdirSync(`${folder}/live`);
  execFileSync('mkfifo', [pipe]);
  ledger.note({ ...FIRST, reason: 'x'.repeat(2 ** 21) });
  for (let count = 0; count < 1000; count++) ledger.add(SECOND);
  await clock.advance(60_000);
  t.same(recordLines(folder), []);
  t.equal(ledger.problems().match(/the disk does not answer/g).length, 1);
  await readFile(pipe);
  await ledger.close();
  t.equal(recordsOf(folder).length, 1000);
});
