// What callers hear of pages, and what their answers send.
import { mkdtempSync, writeFileSync } from 'node:fs';
import t from 'tap';
import { createResource } from '../../dist/document/resource.js';
import { Pages } from '../../dist/html/pages.js';
import { scenarioRig } from '../support/scenarios.js';

const DONE = 'https://shop.test/done';
const form = (content, attributes = '') => `<form action="${DONE}" ${attributes}>${content}</form>`;
const SEND = '<input type=submit>';
const { folder: shared, runText } = scenarioRig(t, {});

function write(files) {
  const folder = mkdtempSync(`${shared}/`);
  for (const [name, content] of Object.entries(files)) writeFileSync(`${folder}/${name}`, content);
  return folder;
}

/**
 * Calls a page. A step is keys, or else a scenario's step. Gives what was `said` and `sent`.
 */
async function call(t, page, steps, { files, http, url } = {}) {
  const dial = url ?? `${write({ 'page.html': page, ...files })}/page.html`;
  const written = steps.map((step) => (/^[\d*#]+$/.test(step) ? { press: step } : step));
  const { ok, problem, transcript } = await runText(
    JSON.stringify({ dial, http: { ...http, [DONE]: 'Done.' }, steps: [...written, { wait: '2s' }] }),
  );
  t.ok(ok, 'the steps pass', { problem, transcript });
  const lines = [transcript]
    .flat()
    .join('\n')
    .split('\n')
    .map((line) => line.replace(/ +\[\S+\]$/, ''));
  const of = (kind) => lines.flatMap((line) => new RegExp(`^${kind} +(.*)`).exec(line)?.[1] ?? []);
  return { said: of('prompt'), sent: of('request').map((line) => line.replace(`GET ${DONE} `, '')) };
}

t.test('what is seen is read, and nothing else', async (t) => {
  const page = `<TITLE>No</TITLE><style>p { no }</style><script>no()</script><H1>Fish &amp; chips</H1><!-- no -->
    <P>Open <B>to<I>day</B></I><P hidden>No<P style="DISPLAY: none">No<P aria-hidden=true>No</P><template>No</template>
    <noscript>No scripts</noscript><table><tr><th>Cod<td>5<tr><th>Plaice:<td><img alt=6></table><dialog>No</dialog>`;
  t.same((await call(t, page, ['ended'])).said, ['Fish & chips', 'Open today', 'No scripts', 'Cod, 5', 'Plaice: 6']);
});

t.test('a page says the same however it was saved', async (t) => {
  const text = '<p>Caf\u00e9 \u20ac5\r\n';
  const legacy = Buffer.from('<p>Caf\xe9 \x805', 'latin1');
  const declared = (meta, bytes) => Buffer.concat([Buffer.from(`<!-- <meta charset=koi8-r> -->${meta}`), bytes]);
  const variants = [
    text,
    `\ufeff<meta charset=latin1>${text}`,
    Buffer.from(`\ufeff${text}`, 'utf16le'),
    legacy,
    declared('<META HTTP-EQUIV="Content-Type" CONTENT="text/html; CHARSET=ISO-8859-1">', legacy),
    declared("<meta charset='iso-8859-15'>", Buffer.from('Caf\xe9 \xa45', 'latin1')),
  ];
  for (const page of variants) t.same((await call(t, page, ['ended'])).said, ['Café €5']);
});

t.test('a field is asked for by its label, however that is written', async (t) => {
  const page = form(`<input id=a><label for=a>One: *</label><label>Two <input></label><input aria-label=Three>
    <p><input placeholder=Four><p>Five: <input placeholder=12345><table><tr><td>Six<td><input></table>
    <p>Seven<br><textarea></textarea><p><input name=eight_a><p id=n hidden>Nine</p><input aria-labelledby=n>
    <p>Fixed <input readonly><fieldset disabled><label>Off <input></label></fieldset><input hidden>${SEND}`);
  const { said } = await call(t, page, Array(9).fill('#'));
  t.same(
    said.map((text) => text.replace('. Enter it on the keypad, then press pound. To skip, just press pound.', '')),
    ['One', 'Two', 'Three', 'Four', 'Five', 'Six', 'Seven', 'eight a', 'Nine', 'For Submit, press 1.'],
  );
});

t.test('radio buttons and boxes take the words beside them', async (t) => {
  const page = form(`Size:<br><input type=radio name=s value=1>Small<br><input type=radio name=s value=2 checked>Large
    <p>Tea <input type=radio name=d value=t> Milk <input type=radio name=d value=m><p><input type=checkbox name=b>Bag${SEND}`);
  const { said, sent } = await call(t, page, ['#', '2', '1', 'ended']);
  t.same(said, [
    'Size. For Small, press 1. For Large, press 2. To keep Large, press pound.',
    'For Tea, press 1. For Milk, press 2. To skip, press pound.',
    'Bag. For yes, press 1. For no, press 2.',
    'Done.',
  ]);
  t.same(sent, ['s=2 d=m b=on']);
});

t.test('selects have groups, placeholders, several answers, and more options than keys', async (t) => {
  const many = Array.from({ length: 12 }, (_, index) => `<option>n${index + 1}`).join('');
  const page = form(`<select name=a required title=Fruit><option value="">Choose<optgroup label=Red><option>Cherry
    <option disabled>Plum</optgroup><optgroup label=Gone disabled><option>Fig</optgroup></select>
    <select name=b multiple><option selected>x<option>y<option>z</select>
    <select name=c>${many}</select><select name=d>${many}</select>${SEND}`);
  const { said, sent } = await call(t, page, [
    '#',
    { hears: 'required' },
    '1',
    '3',
    '1',
    '2',
    '#',
    '12#',
    '1#',
    'ended',
  ]);
  t.equal(said[0], 'Fruit. Red. For Cherry, press 1.');
  t.same(sent, ['a=Cherry b=y b=z c=n12 d=n1']);
});

t.test('an accesskey is kept if a phone has it and it is free', async (t) => {
  const link = (name, key) => `<a href="${DONE}?to=${name}" accesskey="${key}">${name}</a>`;
  const page = [link('A', 'a'), link('B', '1'), link('C', '1'), link('D', '*'), link('B', '')].join(' | ');
  const { said, sent } = await call(t, `${page}<a href="mailto:a@b"></a><a href="javascript:x()"></a>`, ['*']);
  t.same([said[0], sent], ['For A, press 2. For B, press 1. For C, press 3. For D, press star.', ['to=D']]);
});

t.test('an entry ends at its maxlength, and a pound key after that skips nothing', async (t) => {
  const page = form(`<input name=a maxlength=2><input name=b maxlength=2><input name=c value=7><input name=d>${SEND}`);
  t.same((await call(t, page, ['12#', '34', '#', '5*6#', 'ended'])).sent, ['a=12 b=34 c=7 d=5*6']);
});

t.test('a broken constraint is explained', async (t) => {
  const cases = [
    ['required', '#', 'An answer is required', '1#', '1'],
    ['pattern="\\d{3}" title="Three digits"', '12#', 'not in the right format. Three digits', '123#', '123'],
    ['pattern="(\\d+)+x|7"', `${'1'.repeat(40)}#`, 'not in the right format', '7#', '7'],
    ['minlength=2', '1#', 'at least 2', '12#', '12'],
    ['type=number min=5', '4#', 'must be 5 or more', '5#', '5'],
    ['type=number', '1*5#', 'whole number', '2#', '2'],
    ['type=number step=0.1', '1*55#', 'steps of 0.1', '0*3#', '0.3'],
    ['type=date', '20270230', 'not a date', '20270228', '2027-02-28'],
    ['type=time max=17:00', '1701', '17:00 or earlier', '0930', '09:30'],
  ];
  const page = form(cases.map(([rule], index) => `<input name=${index} ${rule}>`).join('') + SEND);
  const { sent } = await call(t, page, [...cases.flatMap(([, bad, hears, good]) => [bad, { hears }, good]), 'ended']);
  t.same(sent, [cases.map((one, index) => `${index}=${one[4]}`).join(' ')]);
});

t.test('reset starts again, Cancel needs no answers, and Send goes back for them', async (t) => {
  const page = form(`<input name=a required><button>Send</button><input type=reset>
    <button formnovalidate name=cancel value=1>Cancel</button>`);
  t.same((await call(t, page, ['5#', '2', { hears: 'reset' }, '#', '3', 'ended'])).sent, ['a= cancel=1']);
  t.same((await call(t, page, ['#', '1', { hears: 'required' }, '8#', 'ended'])).sent, ['a=8']);
});

t.test('a form of which the caller has filled nothing in is never sent unasked', async (t) => {
  const page = form('<input type=hidden name=id value=1><button>Delete account</button>');
  const { sent, said } = await call(t, page, ['9', 'silence', '9', 'ended']);
  t.same([sent, said.at(-1)], [[], 'Sorry, I did not understand. Goodbye.']);
});

t.test('links lead within a page and by its base, and silence passes them', async (t) => {
  const page = `<base href="https://shop.test/"><a href=done>Home</a><hr><p>Middle`;
  t.same((await call(t, page, ['1', 'ended'])).said.at(-1), 'Done.');
  t.same((await call(t, page, ['silence', 'ended'])).said.at(-1), 'Middle');
  const within = '<a href="#b">Bee</a><a href="#é">Eh</a><h2 id=b>B</h2><a name=é></a>E';
  t.same((await call(t, within, ['2', 'ended'])).said.slice(1), ['E']);
});

t.test('a pound key skips a long text, and not the question after it', async (t) => {
  const page = `${'<p>Terms and conditions apply.'.repeat(2000)}${form(`<label>Code <input name=a></label>${SEND}`)}`;
  const { said, sent } = await call(t, page, [
    { hears: 'Terms' },
    { press: '#', bargein: 'true' },
    { hears: 'Code' },
    '4#',
  ]);
  t.ok(said.length < 10);
  t.same(sent, ['a=4']);
});

t.test('voicefile and grammar are honoured', async (t) => {
  const files = {
    'hi.ulaw': Buffer.alloc(400, 0x55),
    'city.gram': '#ABNF 1.0;\nlanguage en; tag-format <semantics/1.0>; root $a; $a = new york {out="NYC"};',
  };
  const page = `<p voicefile=hi.ulaw>Unsaid<p voicefile=gone.wav>Fallback${form(
    `<input name=a grammar="url(city.gram)"><input name=b grammar="red, dark blue"><input name=c grammar="builtin:dtmf/digits?length=2">
    <select name=d><option>One<option grammar="deux|zwei">Two</select>${SEND}`,
  )}`;
  const steps = [
    { plays: 'hi.ulaw' },
    { hears: 'Fallback' },
    { say: 'new york' },
    { say: 'dark blue' },
    '42',
    { say: 'zwei' },
    'ended',
  ];
  t.same((await call(t, page, steps, { files })).sent, ['a=NYC b=dark blue c=42 d=Two']);
});

t.test('a refresh is followed, but not for ever', async (t) => {
  const page = `<META HTTP-EQUIV=Refresh CONTENT="1; URL='${DONE}'">Wait`;
  t.same((await call(t, page, ['ended'])).said, ['Wait', 'Done.']);
  await call(t, '<meta http-equiv=refresh content=0>', [
    { logs: '30 pages have gone by' },
    { hears: 'Goodbye' },
    'ended',
  ]);
});

t.test('a failed submission is sent again only if the caller asks', async (t) => {
  const http = { [`${DONE}?a=1`]: { status: '500' } };
  const steps = [
    '1#',
    { hears: ['problem sending', 'For Submit'] },
    '1',
    '1',
    { hears: 'Goodbye' },
    'ended',
    { logs: 'answered 500' },
    { logs: 'answered 500' },
    { logs: 'answered 500' },
  ];
  t.same((await call(t, form(`<input name=a>${SEND}`), steps, { http })).sent, ['a=1', 'a=1', 'a=1']);
});

t.test('only the application’s own site may have a number dialled', async (t) => {
  const links =
    '<a href="tel:(555)%20012-3">Us</a> <a href="tel:*72555">Code</a> <a href="https://other.test/">Other</a>';
  const http = { 'https://shop.test/': `<body>${links}`, 'https://other.test/': `<body>${links}` };
  const options = { url: 'https://shop.test/', http };
  await call(t, '', ['1', { transfer: '5550123', outcome: 'busy' }, { hears: ['busy', 'For Us'] }], options);
  t.equal((await call(t, '', ['2', { hears: 'Other' }], options)).said.at(-1), 'For Other, press 2.');
});

t.test('a page from the network cannot read local files', async (t) => {
  const folder = write({ 'secret.html': 'Private', 'secret.ulaw': Buffer.alloc(400, 0x55) });
  const page = `<html><base href="file://${folder}/"><meta http-equiv=refresh content="0;secret.html">
    <p voicefile=secret.ulaw>Text<a href=secret.html>Link</a><form action=secret.html><input grammar=url(a.gram)></form>`;
  const steps = [{ logs: 'audio skipped' }, { press: '1#' }, { logs: 'not a web address' }, 'ended'];
  const result = await runText(
    JSON.stringify({ dial: 'https://shop.test/', http: { 'https://shop.test/': page }, steps }),
  );
  t.match(result, { ok: true });
  t.equal(String(result.transcript).match(/may not read local files/g).length, 2);
  t.notMatch(String(result.transcript), /Private|For Link/);
});

t.test('a page past a limit is refused', async (t) => {
  const pages = {
    'nested more than 512': '<div>'.repeat(100_000),
    'more than 20000 elements': '<br>'.repeat(30_000),
    'at most 2 MB': 'a '.repeat(1_100_000),
  };
  for (const [logs, page] of Object.entries(pages)) await call(t, page, [{ logs }, { refused: '500' }]);
});

t.test('a page is parsed once for as long as its bytes are the same', async (t) => {
  const pages = new Pages();
  const parse = (text) => pages.of(createResource(new URL(DONE), Buffer.from(text)));
  t.equal(await parse('<p>One'), await parse('<p>One'));
  t.not(await parse('<p>One'), await parse('<p>Two'));
});

t.test('a run of wrong keys is one failure, and its apology is heard', async (t) => {
  const { said, sent } = await call(t, form(`<input type=checkbox name=tea>${SEND}`), ['55552', '1']);
  const question = 'tea. For yes, press 1. For no, press 2.';
  t.same(said, [question, 'Sorry, I did not understand.', question, 'Done.']);
  t.same(sent, ['tea=on']);
});

t.test('a field says that it can be passed over, and only if it can', async (t) => {
  const fields = '<input name=q><input name=id required><input name=n type=number max=5 value=9>';
  const { said } = await call(t, form(fields + SEND), ['#', '1#', '2#']);
  const how = 'Enter it on the keypad, then press pound.';
  t.same(said, [`q. ${how} To skip, just press pound.`, `id. ${how}`, `n. ${how}`, 'Done.']);
});

t.test('a select with no label is asked for by its empty first option, and "&" is said as "and"', async (t) => {
  const select = '<select name=s required><option value="">Choose a topic<option value=qa>Q&amp;A</select>';
  const { said, sent } = await call(t, form(select + SEND), [{ say: 'q and a' }]);
  t.same([said[0], sent], ['Choose a topic. For Q&A, press 1.', ['s=qa']]);
});

t.test('an action that no call can send to is a warning', async (t) => {
  const page = `<form action="mailto:a@b.test">${SEND}\n<button formaction="javascript:go()">Go</button></form>${form(SEND)}`;
  const { warnings } = await new Pages({}).of(createResource(new URL('https://shop.test/a.html'), Buffer.from(page)));
  t.same(
    warnings.map(({ position, problem }) => [position.line, problem]),
    [1, 2].map((line) => [line, 'this action is not a web address, so the form cannot be sent to it']),
  );
});
