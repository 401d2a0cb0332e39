import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import t from 'tap';
import { exportRecordings } from '../../../dist/speech/library/export.js';
import { missingFragments } from '../../../dist/speech/library/gaps.js';
import { importRecordings } from '../../../dist/speech/library/import.js';
import { readLibrary } from '../../../dist/speech/library/read-library.js';
import { readSource } from '../../../dist/speech/library/sources.js';
import { wav } from '../../support/audio.js';
import { said, shelfOf } from './support.js';

const audio = (level) => wav(new Int16Array(80).fill(level));
const take = async (library, source, { replace, ...options } = {}) =>
  importRecordings(library, await readSource(source, { locale: 'en', ...options }), replace);
const contentsOf = async (library) =>
  (await readLibrary(library)).recordings.map(({ path, ...rest }) => ({ ...rest, audio: readFileSync(path) }));

t.test('transcripts read alike however they were saved', async (t) => {
  const plain = 'file,text\nsub/a.wav,"Café, ""noir"""\n';
  const sheets = {
    plain,
    marked: `\ufeff${plain.replaceAll('\n', '\r\n')}`,
    wide: Buffer.from(`\ufeff${plain}`, 'utf16le'),
    mac: plain.replaceAll('\n', '\r'),
    semicolons: 'sep=;\nMy prompts;;\n"Text";" FILE ";\n;;\nCafé, "noir";SUB\\A;\n',
    tabs: 'file\ttags\ttext\nsub/a.wav\t\tCafé, "noir"',
  };
  const categories = Object.entries(sheets).map(([name, sheet]) => [
    name,
    { 'Transcripts.CSV': sheet, sub: { 'a.WAV': '' } },
  ]);
  const { recordings, faults, warnings } = await readLibrary(t.testdir({ fr: Object.fromEntries(categories) }));
  t.same([faults, warnings], [[], []]);
  t.same(
    recordings.map(({ file, text }) => [file, text]),
    categories.map(() => ['sub/a.WAV', 'Café, "noir"']),
  );
});

t.test('transcripts that cannot be read name the cause, and spare the others', async (t) => {
  const cases = {
    a: [Buffer.from('file,text\nx,Café', 'latin1'), /csv:2: this is not valid UTF-8; .*--encoding/],
    b: ['file,text\nx,Hello, you', /csv:2: a cell has no heading; put text that has a ","/],
    c: ['file,text\n\nx,"Hello\ny,you', /csv:3: a double quote is not closed/],
    d: ['x,Hello', /csv:1: the first row must name the columns/],
    e: ['file,text\n../f/x.wav,Hello', /csv:2: .* must be a path within/],
    f: ['file,text\nx,Hello\nX.wav,Again', /csv:3: "X.wav" is listed twice/],
    g: [Buffer.from('PK\x03\x04'), /it is a workbook/],
  };
  const categories = Object.entries(cases).map(([name, [sheet]]) => [
    name,
    { 'transcripts.csv': sheet, 'x.wav': audio(1) },
  ]);
  const folder = t.testdir({ en: Object.fromEntries(categories) });
  const { recordings, faults } = await readLibrary(folder);
  t.match(
    faults,
    Object.values(cases).map(([, fault]) => fault),
  );
  t.same(
    recordings.map(({ text }) => text),
    ['Hello'],
  );
  await t.rejects(take(folder, `${folder}/en/a`, { encoding: 'latin1', category: 'a' }), /not valid UTF-8/);
  await take(`${folder}/new`, `${folder}/en/a`, { encoding: 'windows-1252' });
  t.match(await contentsOf(`${folder}/new`), [{ text: 'Café' }]);
});

t.test('an import changes no recording unless it is asked to', async (t) => {
  const sheet = 'file,text,notes\na.wav,Old,by Ann\n';
  const folder = t.testdir({
    lib: { EN: { General: { 'transcripts.csv': sheet, 'a.wav': audio(1), 'Unlisted.wav': audio(2) } } },
    'new.wav': audio(3),
    'A.wav': audio(1),
    'unlisted.wav': audio(4),
    'bad.wav': 'text',
    'same.csv': 'file,text\nA.wav,Old',
    'text.csv': 'file,text\nnew,New\nA.wav,Other',
    'sound.csv': 'file,text,audio\na,Old,new.wav',
    'unlisted.csv': 'file,text\nunlisted,Mine',
    'twice.csv': 'file,text\nnew,One\nNEW.wav,Two',
    'broken.csv': 'file,text,audio\na,Other,bad.wav\ngone,Gone',
  });
  const [library, home] = [`${folder}/lib`, `${folder}/lib/EN/General`];
  const snapshot = () => readdirSync(home).map((name) => [name, readFileSync(`${home}/${name}`)]);
  const before = snapshot();
  for (const name of ['text', 'sound', 'unlisted'])
    await t.rejects(take(library, `${folder}/${name}.csv`), /the library has another .*\nNothing was imported/);
  await t.rejects(take(library, `${folder}/twice.csv`), /twice.csv:3: "NEW.wav" is also at .*:2/);
  await t.rejects(take(`${folder}/A.wav`, `${folder}/same.csv`), /A.wav: it is a file, and a library is a folder/);
  t.has(await take(library, `${folder}/same.csv`), { unchanged: 1 });
  t.match(await take(library, `${folder}/broken.csv`, { replace: true }), { skipped: [/not WAV/, /audio for "gone"/] });
  t.same(snapshot(), before);

  t.has(await take(library, `${folder}/text.csv`, { replace: true }), { added: 1, replaced: 1 });
  t.equal(
    readFileSync(`${home}/transcripts.csv`, 'utf8'),
    '\ufefffile,tags,text,notes\r\na.wav,,Other,by Ann\r\nnew.wav,,New,\r\n',
  );
  await take(library, `${folder}/sound.csv`, { replace: true });
  t.same(readFileSync(`${home}/a.wav`), audio(3));
  writeFileSync(`${library}/.importing`, '');
  await t.rejects(take(library, `${folder}/same.csv`), /another import is under way/);
});

t.test('an export holds no formula, and imports as the same library', async (t) => {
  const texts = ['=1+1', '+44', '-5', '@home', "'=quoted", "'tis", '007', '3.50', 'a;=b', 'two\nlines, "é"', ''];
  const rows = texts.map((text, index) => `=${index},warm slow,"${text.replace("'=", "''=").replaceAll('"', '""')}"`);
  const files = Object.fromEntries(texts.map((_, index) => [`=${index}.wav`, audio(index)]));
  const folder = t.testdir({
    lib: { 'en-GB': { shop: { 'transcripts.csv': ['file,tags,text', ...rows].join('\n'), ...files } } },
  });
  const { recordings } = await readLibrary(`${folder}/lib`);
  t.same(
    recordings.map(({ text }) => text),
    texts,
  );
  await exportRecordings(recordings, `${folder}/all.csv`);
  const written = readFileSync(`${folder}/all.csv`, 'utf8');
  t.notMatch(written, /,"?([=+@-]|007)/);
  t.match(written, ',"a;=b"');
  await t.rejects(exportRecordings([], `${folder}/all.csv`), /it exists/);
  await t.rejects(exportRecordings([], `${folder}/no/all.csv`), /all.csv: its folder does not exist/);
  await take(`${folder}/copy`, `${folder}/all.csv`);
  t.same(await contentsOf(`${folder}/copy`), await contentsOf(`${folder}/lib`));
});

const SOUNDS = '/usr/share/asterisk/sounds/en_US_f_Allison';
const LIST = '/usr/share/doc/asterisk-core-sounds-en/core-sounds-en.txt.gz';
const skip =
  ![LIST, `${SOUNDS}/beep.wav`].every(existsSync) && 'needs asterisk-core-sounds-en and asterisk-core-sounds-en-wav';

t.test("Asterisk's sounds import, and say sentences and numbers", { skip }, async (t) => {
  const library = t.testdir();
  await take(library, SOUNDS, { transcripts: LIST, locale: undefined });
  const { recordings } = await readLibrary(library);
  const shelf = await shelfOf(recordings);
  t.ok(recordings.length > 500);
  t.has(shelf.named('general/beep'), { locale: 'en-US', text: '' });
  t.equal(
    said(shelf, 'Agent logged in. A fee of $42, 40th'),
    '[agent-loginok.wav] A fee of [digits/40.wav] [digits/2.wav] [digits/dollars.wav] [digits/h-40.wav]',
  );
  t.same(
    missingFragments(shelf, 'en-US').filter((word) => /^(cents|ninth|May|A\.M\.)$/.test(word)),
    ['cents'],
  );
});
