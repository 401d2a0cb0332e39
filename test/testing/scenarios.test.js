import { writeFileSync } from 'node:fs';
import { SaxesParser } from 'saxes';
import t from 'tap';
import * as testing from 'tipring/testing';
import { scenario, scenarioRig } from '../support/scenarios.js';
import { vxml } from '../support/simulated-call.js';
import { webServer } from '../support/web-server.js';

const CITIES = '#ABNF 1.0 UTF-8;\nlanguage en-US; root $city; $city = new york {out = "NYC"} | boston | zürich;';
const TRIP = `<form>
<field name="city">Which city?<grammar src="cities.gram"/><noinput>Speak up.</noinput></field>
<field name="seats" type="digits">How many seats to <value expr="city"/>?</field>
<block><submit next="http://booking.invalid/book" method="post" namelist="city seats"/></block>
<catch event="connection.disconnect.hangup"><log>The caller left</log></catch>
</form>`;
const BOOKING = `http: { "http://booking.invalid/book": '<vxml version="2.1" xmlns="http://www.w3.org/2001/vxml"><form><block>Booked.</block></form></vxml>' }\n`;
const CAFE = scenario('trip.vxml', 'say: Zürich', 'hears: seats to zürich');

const { folder, runText, runFiles } = scenarioRig(
  t,
  {
    'cities.gram': CITIES,
    'trip.vxml': vxml(TRIP),
    'agent.vxml': vxml(`<form><transfer name="call" dest="tel:5550123" bridge="true"/>
      <block>The result is <value expr="call"/>.</block></form>`),
    'broken.vxml': vxml('<form><block><value expr="nothing"/></block></form>'),
    'loop.vxml': vxml('<form id="a"><block><goto next="#a"/></block></form>'),
    'object.vxml': vxml(`<form><object name="sum" classid="add"><param name="a" expr="40"/></object>
      <block><value expr="sum"/></block></form>`),
    'latin1.test.yaml': Buffer.from(CAFE, 'latin1'),
  },
  { objects: { add: async ({ a }) => a + 2 } },
);

t.test('the package exports the runner and nothing else', async (t) => {
  t.same(Object.keys(testing), ['ScenarioRunner']);
});

t.test('a scenario speaks, presses, keeps silent and sees a request', async (t) => {
  const steps = ['hears: which city', 'silence', 'hears: Speak up', 'say: paris', 'say: New York', 'press: 02#'];
  const request = '{ request: "http://booking.invalid/book", method: POST, fields: { city: NYC, seats: 02 } }';
  const { transcript, ...result } = await runText(
    BOOKING + scenario('trip.vxml', ...steps, request, 'hears: Booked', 'ended'),
  );
  t.same(result, { name: 'my.test.yaml', ok: true });
  t.match(transcript, 'press   02#\nrequest POST http://booking.invalid/book city=NYC seats=02\nprompt  Booked.');
});

t.test('a failure has the step, the document line and the transcript', async (t) => {
  t.same(await runText(scenario('trip.vxml', 'say: boston', 'hears: to NYC')), {
    name: 'my.test.yaml',
    ok: false,
    problem: 'my.test.yaml:4:5: expected to hear "to NYC", but the application is listening',
    document: 'trip.vxml:4',
    transcript: [
      'call    answered',
      'prompt  Which city?  [trip.vxml:3]',
      'say     boston',
      'prompt  How many seats to boston?  [trip.vxml:4]',
      'note    the scenario failed here',
      'call    hung up',
      'log     The caller left',
    ].join('\n'),
  });
});

t.test('each expectation fails where it does not hold', async (t) => {
  const booked = ['say: boston', 'press: 2#'];
  const cases = [
    [['hears: Which cit'], 'to hear "Which cit"'],
    [['hears: [city, which]'], 'to hear "which"'],
    [['say: boston', 'hears: Which city'], 'to hear "Which city"'],
    [['hears: Speak up'], 'to hear "Speak up"'],
    [['plays: beep.wav'], 'to hear beep.wav'],
    [['ended'], 'the application to end the call'],
    [['refused: 486'], 'a refusal with 486'],
    [['logs: The caller left'], '"The caller left" in the log'],
    [['transfer: 5550123'], 'a transfer to 5550123'],
    [[...booked, '{ request: "http://booking.invalid/book", method: GET }'], 'GET http://booking.invalid/book'],
    [[...booked, 'request: http://booking.invalid/book?seats=3'], 'a request to .* with the given seats'],
    [[...booked, 'press: 1'], 'the application to listen'],
  ];
  for (const [steps, what] of cases) {
    const { ok, problem } = await runText(scenario('trip.vxml', ...steps) + BOOKING);
    t.match([ok, problem], [false, new RegExp(`^my.test.yaml:${steps.length + 2}:\\d+: expected ${what}, but`)]);
  }
});

t.test('a hang-up comes after the application has acted on the step before', async (t) => {
  t.has(await runText(scenario('trip.vxml', 'hangup', 'logs: The caller left')), { ok: true });
});

t.test('a transfer ends as the scenario says', async (t) => {
  const busy = ['{ transfer: 5550123, outcome: busy }', 'hears: The result is busy'];
  const answered = ['transfer: tel:5550123', 'joined: callee', 'hangup: callee', 'hears: far_end_disconnect'];
  for (const steps of [busy, answered]) t.has(await runText(scenario('agent.vxml', ...steps)), { ok: true });
  t.match((await runText(scenario('agent.vxml', 'transfer: 5550124'))).problem, 'expected a transfer to 5550124');
});

t.test('an error of the application fails a scenario that does not expect it', async (t) => {
  const problemOf = async (...parts) => (await runText(scenario(...parts))).problem;
  t.match(await problemOf('broken.vxml', 'ended'), /no "logs" step expects this error: broken.vxml:2:\d+: error.sem/);
  t.equal(await problemOf('broken.vxml', 'logs: error.semantic', 'hears: gone wrong', 'ended'), undefined);
  t.match(await problemOf('gone.vxml', 'hears: Hi'), /after this error: gone.vxml: there is no such file$/);
  t.match(await problemOf('loop.vxml', 'silence'), /after this error: loop.vxml:2:\d+: .* without waiting/);
});

t.test('a web application and an object are really called', async (t) => {
  const web = await webServer(t, { '/app.vxml': vxml('<form><block>From the web</block></form>') });
  t.has(await runText(scenario(`${web.origin}/app.vxml`, 'request: /app.vxml', 'hears: from the web')), { ok: true });
  t.equal(web.requests.length, 1);
  t.has(await runText(scenario('object.vxml', 'hears: 42')), { ok: true });
});

t.test('a document is parsed again only when it has changed', async (t) => {
  const parses = t.capture(SaxesParser.prototype, 'close', SaxesParser.prototype.close);
  const say = (words) => writeFileSync(`${folder}/changing.vxml`, vxml(`<form><block>${words}</block></form>`));
  const hear = async (words) => [(await runText(scenario('changing.vxml', `hears: ${words}`))).ok, parses().length];
  await runText(scenario('trip.vxml', 'answered'));
  parses();
  say('One');
  t.same(await hear('One'), [true, 1]);
  t.same(await hear('One'), [true, 0]);
  say('Another');
  t.same(await hear('Another'), [true, 1]);
});

t.test('a file gives the same result however it was saved, or names the cause', async (t) => {
  const saved = t.testdir({
    'bom.test.yaml': `\ufeff${CAFE}`,
    'cr.test.yaml': CAFE.replaceAll('\n', '\r'),
    'crlf.test.yaml': CAFE.replaceAll('\n', '\r\n'),
    'utf16be.test.yaml': Buffer.from(`\ufeff${CAFE}`, 'utf16le').swap16(),
    'utf16le.test.yml': Buffer.from(`\ufeff${CAFE}`, 'utf16le'),
    'trip.vxml': vxml(TRIP),
    'cities.gram': CITIES,
  });
  const clean = await runText(CAFE);
  const names = ['bom.test.yaml', 'cr.test.yaml', 'crlf.test.yaml', 'utf16be.test.yaml', 'utf16le.test.yml'];
  t.ok(clean.ok);
  t.same(
    await runFiles(saved),
    names.map((name) => ({ ...clean, name })),
  );
  t.match(await runFiles('latin1.test.yaml'), [{ ok: false, problem: /^latin1.test.yaml:3:11: .*UTF-8/ }]);
});

t.test('a fault in a scenario file is a failure with its place and its cure', async (t) => {
  const cases = [
    [scenario('trip.vxml', 'hear: city'), '3:5: "hear" is not known here; did you mean "hears"?'],
    [scenario('trip.vxml', 'press 1234'), '3:5: "press" needs a colon and a space after it'],
    [scenario('trip.vxml', 'press: #'), '3:5: "press" needs a value; put one that starts with # in quotes'],
    [scenario('trip.vxml', 'wait: soon'), '3:5: "wait" takes a time with its unit, such as 20s'],
    [scenario('trip.vxml', 'hangup: calle'), '3:5: no earlier step names this party; did you mean "caller"?'],
    [
      'dial:\u00a0trip.vxml\nsteps: [hangup]',
      '1:1: this line has a no-break space, as text from a web page often does; type a plain one',
    ],
    ['steps: [hangup]', '1:1: add "dial:" above "steps:", with a document or a SIP address'],
    [vxml(''), '1:1: this is not a scenario file, which is YAML with "dial:" and "steps:"'],
  ];
  for (const [text, problem] of cases) t.has(await runText(text), { ok: false, problem: `my.test.yaml:${problem}` });
  t.match(await runFiles('none.test.yaml', t.testdir()), [
    { ok: false, problem: /there is no such file/ },
    { ok: false, problem: /it holds no scenario file/ },
  ]);
});
