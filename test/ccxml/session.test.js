// Scopes, transitions, and the life of a session.
import t from 'tap';
import { ccxml, ccxmlRig } from '../support/ccxml.js';
import { gatewayRig } from '../support/gateway-rig.js';

const log = (expression) => `<log expr="${expression}"/>`;
const on = (event, content, attributes = '') => `<transition event="${event}" ${attributes}>${content}</transition>`;

/** Runs these as `ccxml.loaded` comes, in a session with no call. */
async function onLoad(t, content, options) {
  const rig = await ccxmlRig(t, { 'ccxml.loaded': content }, options);
  const id = await rig.start('app.ccxml', { colour: 'red' });
  await rig.clock.advance(100);
  return { ...rig, id };
}

async function callDocument(t, content) {
  const rig = await gatewayRig(t, { 'app.ccxml': ccxml(content) });
  const { status } = await (await rig.phone()).dial();
  return { ...rig, status };
}

t.test('the session variables say how it started', async (t) => {
  const rig = await onLoad(t, log('JSON.stringify({ ...session, Connection: undefined })'));
  const { uri, ...variables } = JSON.parse(rig.written()[0]);
  t.match(uri, /^file:.*app\.ccxml$/);
  t.same(variables, {
    id: rig.id,
    startupmode: 'external',
    values: { colour: 'red' },
    ioprocessors: {},
    connections: {},
    dialogs: {},
    conferences: {},
  });
  t.has(await rig.event('ccxml.loaded'), { sessionid: rig.id, eventsource: rig.id, eventsourcetype: 'ccxml' });
});

t.test('a call’s session starts in the mode newcall, and each event has an id of its own', async (t) => {
  const rig = await ccxmlRig(t, { 'ccxml.loaded': log('session.startupmode') });
  await rig.caller();
  t.same(rig.written(), ['newcall']);
  t.not((await rig.event('ccxml.loaded')).eventid, (await rig.event('connection.alerting')).eventid);
});

for (const element of [
  `<assign name="session.id" expr="1"/>`,
  `<assign name="session.mine" expr="1"/>`,
  `<assign name="undeclared" expr="1"/>`,
  `<var name="2x"/>`,
  `<var name="x" expr="("/>`,
  `<script>throw 1</script>`,
  `<if cond="nope"/>`,
  `<log expr="nope"/>`,
  `<exit namelist="nope"/>`,
]) {
  t.test(`${element} is error.semantic, which stops the transition and comes next`, async (t) => {
    const rig = await onLoad(t, `<send target="session.id" name="'earlier'"/>${element}${log(1)}`);
    t.same(rig.names().slice(0, 3), ['ccxml.loaded', 'error.semantic', 'earlier']);
    t.has(await rig.event('error.semantic'), { tagname: /\w+/.exec(element)[0] });
    t.same(rig.written(), []);
    t.match(rig.problems(), [/app\.ccxml:\d+:\d+: error\.semantic: ./]);
  });
}

t.test('each scope has a name, and the nearest variable wins', async (t) => {
  const rig = await ccxmlRig(
    t,
    {
      'ccxml.loaded': `<var name="x" expr="'transition'"/><script>var y = 1; function f() { return 2 }</script>
        <assign name="application.x" expr="'application'"/><assign name="application.z" expr="3"/>
        ${log('[x, transition.x, ccxml.x, application.x, y, f(), z]')}`,
      later: log('[x, typeof y, typeof f, z]'),
    },
    { top: `<var name="x" expr="'document'"/>` },
  );
  await rig.start();
  await rig.send('later');
  t.same(rig.written(), ['transition,transition,document,application,1,2,3', 'document,undefined,undefined,3']);
});

t.test('if takes the first branch that holds', async (t) => {
  const choose = (n) =>
    `<if cond="${n} == 1">${log("'one'")}<elseif cond="${n} &lt; 3"/>${log("'two'")}<else/><if cond="true">${log("'many'")}</if></if>`;
  t.same((await onLoad(t, [1, 2, 3].map(choose).join(''))).written(), ['one', 'two', 'many']);
});

t.test('log writes its label and its place, and a long text is cut', async (t) => {
  const rig = await onLoad(t, `<log label="'size'" expr="'x'.repeat(1e5)"/>`);
  t.match(
    rig.entries.find(({ label }) => label === 'size'),
    { msg: /^x{8192}$/, at: /app\.ccxml:\d+:\d+$/ },
  );
});

t.test('meta and metadata are allowed, and do nothing', async (t) => {
  const top = `<meta name="author" content="x"/><meta http-equiv="Expires" content="0"/><metadata><r:d xmlns:r="r"><exit/></r:d></metadata>`;
  const rig = await onLoad(t, log(1), { top });
  t.same([rig.written(), rig.problems()], [['1'], []]);
});

t.test('the first transition whose state, pattern and condition fit is taken', async (t) => {
  const transitions = [
    on('*', log(1), 'state="other later" cond="false"'),
    on('CCXML.*ed', `${log(2)}<assign name="state" expr="'later'"/>`),
    on('connection.alerting', log(3), 'state="start"'),
    on('connection', log(4)),
    on('x *.alerting', `${log(5)}<exit/>${log(6)}`, 'state="other later"'),
    `<transition>${log(7)}</transition>`,
  ];
  const rig = await callDocument(
    t,
    `<var name="state" expr="'start'"/><eventprocessor statevariable="state">${transitions.join('')}</eventprocessor>`,
  );
  t.same([rig.written(), rig.status], [['2', '5'], 480]);
});

t.test('a broken condition raises an error, and a later transition still takes the event', async (t) => {
  const transitions = [
    on('ccxml.loaded', log(1), 'cond="nope"'),
    `<transition>${log('event$.name')}<if cond="event$.connection"><exit/></if></transition>`,
  ];
  const rig = await callDocument(t, `<eventprocessor>${transitions.join('')}</eventprocessor>`);
  t.same(rig.written(), ['ccxml.loaded', 'error.semantic', 'connection.alerting']);
});

const FATAL = {
  'is not well formed': ['<eventprocessor>', /app\.ccxml:3:8: unexpected close tag/],
  'has no event processor': ['', /needs an <eventprocessor>/],
  'has two event processors': ['<eventprocessor/><eventprocessor/>', /:2:18: .*only one/],
  'lacks an attribute': [
    `<eventprocessor>${on('x', '<goto/>')}</eventprocessor>`,
    /<goto> needs the attribute "fetchid"/,
  ],
  'has an element out of place': [
    '<eventprocessor><exit/></eventprocessor>',
    /<exit> cannot stand within <eventprocessor>/,
  ],
  'has a state and no state variable': [
    `<eventprocessor>${on('x', '', 'state="a"')}</eventprocessor>`,
    /needs a statevariable/,
  ],
  'has a script with a source and content': [
    '<script src="a.js">1</script><eventprocessor/>',
    /both "src" and content/,
  ],
  'names a script that is not there': ['<script src="a.js"/><eventprocessor/>', /a\.js: there is no such file/],
  'fails in a declaration': ['<var name="x" expr="nope"/><eventprocessor/>', /:2:1: .*ReferenceError/],
  'leaves an error unhandled': [
    `<eventprocessor>${on('ccxml.loaded', log('nope'))}</eventprocessor>`,
    /no transition handles error\.semantic/,
  ],
};

for (const [what, [content, line]] of Object.entries(FATAL)) {
  t.test(`a document that ${what} is logged, and its call is refused`, async (t) => {
    const rig = await callDocument(t, content);
    t.match(rig.problems().at(-1), line);
    t.equal(rig.status, 500);
    await rig.assertNothingLeft();
  });
}

t.test('exit hangs up on all of a session’s calls', async (t) => {
  const rig = await ccxmlRig(t, { dial: '<createcall dest="event$.to"/>', quit: '<exit/>' });
  const [caller, answering, ringing] = [await rig.caller(), await rig.phone(), await rig.phone()];
  for (const { uri } of [answering, ringing]) await rig.send('dial', { to: uri });
  await answering.answer();
  const invite = await ringing.respond(180);
  await rig.send('quit');
  ringing.sip.respond(await ringing.sip.request('CANCEL'), 200);
  ringing.sip.respond(invite, 487);
  t.ok(caller.hungUpOn && answering.hungUpOn);
  await rig.assertNothingLeft();
});

t.test('a session whose calls are over gets ccxml.kill, and is reclaimed with a line in the log', async (t) => {
  const rig = await ccxmlRig(t);
  await (await rig.caller()).hangUp();
  const kill = await rig.event('ccxml.kill');
  t.has(kill, { sessionid: kill.session, reason: 'the session has nothing left to do' });
  await rig.assertNothingLeft();
  t.equal(rig.entries.filter(({ msg }) => /app\.ccxml has nothing left to do/.test(msg)).length, 1);
});

t.test('a timer keeps a session, so that it can call back', async (t) => {
  const rig = await ccxmlRig(t, {
    'connection.disconnected': `<send target="session.id" name="'back'" delay="'3600s'"/>`,
  });
  await (await rig.caller()).hangUp();
  await rig.clock.advance(3_599_000);
  t.same(rig.names(/back|kill/), []);
  await rig.assertNothingLeft().then(() => t.same(rig.names(/back|kill/), ['back', 'ccxml.kill']));
});

t.test('a session that waits for events is reclaimed five minutes after the last', async (t) => {
  const rig = await ccxmlRig(t);
  await rig.start();
  await rig.clock.advance(200_000);
  await rig.send('ping');
  await rig.event('ccxml.kill');
  t.equal(Math.round(rig.clock.now() / 1000), 500);
});

t.test('ccxml.kill ends a session only if it is not handled, and ccxml.kill.unconditional always', async (t) => {
  const deaf = ccxml('<eventprocessor/>');
  const rig = await ccxmlRig(t, {}, { files: { 'deaf.ccxml': deaf } });
  const sessions = async () => (await rig.clock.resolve(rig.gateway.stats())).sessions;
  const [handling, other] = [await rig.start(), await rig.start('deaf.ccxml')];
  for (const id of [handling, other]) await rig.send('ccxml.kill', {}, id);
  t.equal(await sessions(), 1);
  await rig.send('ccxml.kill.unconditional', {}, handling);
  t.equal(await sessions(), 0);
});

t.test('as the gateway stops, each session gets ccxml.kill.unconditional', async (t) => {
  const rig = await ccxmlRig(t);
  const phone = await rig.caller();
  await rig.clock.resolve(rig.gateway.close());
  t.has(await rig.event('ccxml.kill.unconditional'), { reason: 'the gateway is stopping' });
  t.ok(phone.hungUpOn);
});

t.test('a shared session takes all calls, and stays between them', async (t) => {
  const rig = await ccxmlRig(t, { 'connection.connected': log('calls.length') }, { shared: true });
  await (await rig.caller()).hangUp();
  await rig.clock.advance(3_600_000);
  await Promise.all([rig.caller(), rig.caller()]);
  await rig.untilWritten('3');
  t.same(rig.names(/^ccxml/), ['ccxml.loaded']);
});

t.test('in a shared session, an unhandled error ends only the call that it is about', async (t) => {
  const transitions =
    on('connection.alerting', '<accept/>') +
    on('connection.connected', log('/:1@/.test(event$.connection.local) || nope'));
  const rig = await gatewayRig(t, {
    'app.ccxml': ccxml(`<eventprocessor>${transitions}</eventprocessor>`),
    'tipring.yaml': 'application: { uri: app.ccxml, session: shared }',
  });
  const [good, bad] = [await rig.caller('1'), await rig.caller('2')];
  await bad.untilHungUpOn();
  await rig.clock.advance(1000);
  t.notOk(good.hungUpOn);
});

t.test('a shared session that exits is followed by a new one', async (t) => {
  const rig = await ccxmlRig(t, { 'connection.disconnected': '<exit/>' }, { shared: true });
  await (await rig.caller()).hangUp();
  await rig.caller();
  t.equal(rig.names(/loaded/).length, 2);
});

t.test('after a reload, new calls get a new shared session, and the old one keeps its calls', async (t) => {
  const rig = await ccxmlRig(t, {}, { shared: true });
  const old = await rig.caller();
  await rig.clock.resolve(rig.gateway.reload());
  await rig.caller();
  t.same([rig.names(/^ccxml/), old.hungUpOn], [['ccxml.loaded', 'ccxml.loaded'], undefined]);
  await old.hangUp();
  t.equal((await rig.event('ccxml.kill')).session, (await rig.event('ccxml.loaded')).session);
});
