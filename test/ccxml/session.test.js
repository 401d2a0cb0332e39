import t from 'tap';
import { callFiles, vxml } from '../support/simulated-call.js';

const ccxml = (transitions, top = '') =>
  `<ccxml version="1.0" xmlns="http://www.w3.org/2002/09/ccxml">\n<var name="state" expr="'start'"/>${top}\n<eventprocessor statevariable="state">\n${transitions}\n</eventprocessor></ccxml>`;
const on = (event, content, attributes = '') => `<transition event="${event}" ${attributes}>${content}</transition>`;
const ACCEPT = on('connection.alerting', '<accept/>');
const LOG_ALL = on('*', '<log expr="event$.name"/>');

async function run(t, transitions, { top, files } = {}) {
  const call = await callFiles(t, { 'app.ccxml': ccxml(transitions.join('\n'), top), ...files });
  await call.ended();
  return call;
}

t.test('a call raises its events in order, with its parties', async (t) => {
  const call = await run(t, [
    on(
      'connection.alerting',
      `<log expr="event$.connection.remote + ' ' + session.connections[event$.connectionid].state"/><accept/>`,
    ),
    on('connection.connected', '<log expr="event$.connection.local"/><disconnect/>'),
    on('connection.disconnected', '<log label="\'why\'" expr="event$.trigger"/>'),
    LOG_ALL,
  ]);
  t.same(call.written(), ['ccxml.loaded', 'sip:caller@phone.test ALERTING', 'sip:1000@gateway.test', 'ccxml']);
  t.has(
    call.entries.findLast(({ source }) => source),
    { label: 'why' },
  );
});

for (const [reason, status] of [
  ['', 603],
  [`reason="'busy'"`, 486],
  ['reason="404"', 404],
]) {
  t.test(`reject ${reason} refuses with ${status}`, async (t) => {
    t.equal((await run(t, [on('connection.alerting', `<reject ${reason}/>`)])).leg.status, status);
  });
}

t.test('the first transition whose state, pattern and condition fit is taken', async (t) => {
  const call = await run(t, [
    on('*', '<log expr="1"/>', 'state="other later"  cond="false"'),
    on('CCXML.*ed', `<log expr="2"/><assign name="state" expr="'later'"/>`),
    on('connection.alerting', '<log expr="3"/>', 'state="start"'),
    on('connection', '<log expr="4"/>'),
    on('x *.alerting', '<log expr="5"/><exit/><log expr="6"/>', 'state="other later"'),
  ]);
  t.same(call.written(), ['2', '5']);
  t.equal(call.leg.status, 480);
});

t.test('variables, scripts and conditions work in their scopes', async (t) => {
  const call = await run(
    t,
    [
      on('ccxml.loaded', '<var name="local" expr="square(n)"/><script>total += local</script>'),
      on(
        'connection.alerting',
        `<if cond="typeof local != 'undefined'"><log expr="'kept'"/><elseif cond="ccxml.total == 10"/><log expr="'ten'"/><else/><log expr="total"/></if><exit/>`,
      ),
    ],
    {
      top: '<script src="lib.js"/><script>var n = 3, total = 1</script>',
      files: { 'lib.js': 'function square(x) { return x * x }' },
    },
  );
  t.same(call.written(), ['ten']);
});

t.test('send delivers values at once or after a delay, unless it is cancelled', async (t) => {
  const send = (name, more) => `<send target="session.id" name="'${name}'" ${more}/>`;
  const call = await run(
    t,
    [
      on(
        'ccxml.loaded',
        `<var name="n" expr="{ a: 1 }"/>${send('late', `delay="'90s'"`)}${send('never', `delay="'5s'" sendid="id"`)}${send('now', 'namelist="n"')}`,
      ),
      on(
        'now',
        '<log expr="event$.n.a"/><cancel sendid="id"/><cancel sendid="id"/><send target="\'nobody\'" name="\'x\'"/>',
      ),
      on('late', '<exit/>'),
      ACCEPT,
      on('never send.* cancel.* error.*', '<log expr="event$.name"/>'),
    ],
    { top: '<var name="id"/>' },
  );
  t.same(call.written(), [
    '1',
    'send.successful',
    'cancel.successful',
    'error.notallowed',
    'error.send.targetunavailable',
  ]);
  t.equal(Math.round(call.clock.now() / 1000), 90);
});

t.test('a dialog gets parameters and returns values, and another may follow it', async (t) => {
  const start = `<dialogstart src="'d.vxml'" parameters="round" dialogid="dialog"/>`;
  const call = await run(
    t,
    [
      ACCEPT,
      on('connection.connected', start),
      on(
        'dialog.exit',
        `<log expr="event$.values.twice + ' ' + (event$.dialogid == dialog)"/><if cond="++round == 3"><exit/></if>${start}`,
      ),
    ],
    {
      top: '<var name="round" expr="1"/><var name="dialog"/>',
      files: {
        'd.vxml': vxml(`<var name="twice" expr="2 * connection.ccxml.values.round"/>
          <form><block>Round <value expr="twice / 2"/><exit namelist="twice"/></block></form>`),
      },
    },
  );
  t.same(call.heard(), ['Round 1', 'Round 2']);
  t.same(call.written(), ['2 true', '4 true']);
});

t.test('dialogterminate stops the prompt, and lets the dialog return values', async (t) => {
  const call = await run(
    t,
    [
      ACCEPT,
      on(
        'connection.connected',
        `<dialogstart src="'d.vxml'" dialogid="dialog"/><send target="session.id" name="'stop'" delay="'200ms'"/>`,
      ),
      on('stop', '<dialogterminate dialogid="dialog"/>'),
      on('dialog.exit', '<log expr="event$.values._event"/><exit/>'),
    ],
    {
      top: '<var name="dialog"/>',
      files: {
        'd.vxml': vxml(
          '<catch><exit namelist="_event"/></catch><form><field name="x" type="digits">Ask</field></form>',
        ),
      },
    },
  );
  t.same([call.heard(), call.written()], [['Ask—'], ['connection.disconnect.hangup']]);
});

t.test('a failed element stops its transition, and its error comes next', async (t) => {
  const call = await run(t, [
    on('ccxml.loaded', '<assign name="nope" expr="1"/><log expr="\'unreached\'"/>'),
    on('connection.alerting', '<accept/><createconference/>'),
    on('connection.connected', `<accept/><dialogstart src="'missing.vxml'"/>`),
    on('error.dialog.notstarted', '<log expr="event$.reason.split(\'/\').pop()"/><exit/>'),
    on('error.*', '<log expr="event$.name"/>'),
  ]);
  t.same(call.written(), [
    'error.semantic',
    'error.unsupported',
    'error.connection.wrongstate',
    'missing.vxml: there is no such file',
  ]);
  t.match(call.problems()[0], /app\.ccxml:4:35: error\.semantic: ReferenceError/);
});

t.test('a caller who is never answered is turned away', async (t) => {
  const call = await run(t, [LOG_ALL]);
  t.same([call.leg.status, Math.round(call.clock.now() / 1000)], [480, 180]);
});

t.test('a session is reclaimed when its caller hangs up, though it never exits', async (t) => {
  const call = await callFiles(t, { 'app.ccxml': ccxml(ACCEPT + LOG_ALL) });
  await call.clock.advance(1000);
  call.hangup();
  await call.ended();
  t.same(call.written(), ['ccxml.loaded', 'connection.connected', 'connection.disconnected']);
});

const sendAgain = `<send target="session.id" name="'again'"/>`;
const FATAL = {
  'is not well formed': ['<transition>', /app\.ccxml:5:17: unexpected close tag/],
  'leaves an error unhandled': [on('ccxml.loaded', '<log expr="nope"/>'), /no transition handles error\.semantic/],
  'fails in its error handler': [on('*', '<log expr="nope"/>'), /1000 events without a pause/],
  'multiplies its events': [on('*', sendAgain + sendAgain), /more than 1000 events are waiting/],
  'loops in a script': [on('*', '<script>while (true);</script>'), /app\.ccxml:4:24: the script ran too long/],
};

for (const [what, [transitions, line]] of Object.entries(FATAL)) {
  t.test(`a document that ${what} is logged, and its call is refused`, async (t) => {
    const call = await run(t, [transitions]);
    t.match(call.problems().at(-1), line);
    t.equal(call.leg.status, 500);
  });
}

t.test('a dialog whose last prompt cannot be spoken still returns its values', async (t) => {
  const files = { 'd.vxml': vxml('<form><block>unspeakable<exit expr="42"/></block></form>') };
  const transitions = [
    ACCEPT,
    on('connection.connected', `<dialogstart src="'d.vxml'"/>`),
    on('dialog.exit', '<log expr="event$.values.value"/><exit/>'),
  ];
  t.same((await run(t, transitions, { files })).written(), ['42']);
});

t.test('a document that retries a failure at once does not stop the clock for others', async (t) => {
  const start = `<dialogstart src="'nowhere:d'"/>`;
  const call = await callFiles(t, { 'app.ccxml': ccxml(ACCEPT + on('connection.connected error.dialog.*', start)) });
  await call.clock.until(() => call.problems().length > 3);
  call.hangup();
  t.ok(call.problems().length < 10);
});
