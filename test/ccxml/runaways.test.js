// A document that runs away ends its own session, and no other.
import t from 'tap';
import { ccxml, recording } from '../support/ccxml.js';
import { gatewayRig } from '../support/gateway-rig.js';

const on = (event, content) => `<transition event="${event}">${content}</transition>`;
const send = (more = '') => `<send target="session.id" name="'again'" ${more}/>`;
const GOOD = recording({
  'connection.connected': `<createconference conferenceid="a" confname="'all'"/><join id1="calls[0]" id2="a" entertone="false"/>`,
});
const ROUTES = 'application: good.ccxml\nroutes: { 666: bad.ccxml }';
const GO = 'connection.connected again';

const RUNAWAYS = {
  'an endless loop': [on(GO, '<script>while (true);</script>'), /bad\.ccxml:\d+:\d+: the script ran too long/],
  'an endless built-in call': [on(GO, `<log expr="/(a+)+$/.test('a'.repeat(99) + 'b')"/>`), /ran too long/],
  'a memory bomb': [on(GO, `<script>for (var all = [];;) all.push(new Array(1e6).fill(1))</script>`), /memory/],
  'a chain of sends': [on(GO, send()), /keeps raising events of its own/],
  'sends that multiply': [on(GO, send().repeat(20)), /keeps raising events|events are waiting/],
  'a pile of delayed sends': [
    on(GO, `<var name="x" expr="'x'.repeat(2e5)"/>${send(`delay="'9999s'" namelist="x"`)}${send()}`),
    /more than 10000 events are waiting/,
  ],
  'a failing error handler': [
    on('connection.connected error.*', '<log expr="nope"/>'),
    /the last being "error.semantic"/,
  ],
  'a chain of fetches': [on('connection.connected error.fetch', `<fetch next="'nowhere:x'"/>`), /keeps raising events/],
  'a dialog that is retried at once': [
    on('connection.connected error.dialog.*', `<dialogstart src="'nowhere:x'"/>`),
    /keeps raising events/,
  ],
  'a call that is retried at once': [
    on('connection.connected connection.failed', `<createcall dest="'sip:a@192.0.2.1'"/>`),
    /keeps raising events/,
  ],
  'a chain of gotos': [
    on(
      'connection.connected ccxml.loaded',
      `<if cond="application.on || (application.on = !!event$.connection)"><fetch next="'bad.ccxml'"/></if>`,
    ) + on('fetch.done', '<goto fetchid="event$.fetchid"/>'),
    /keeps (going|raising)/,
  ],
  'sessions without end': [on(GO, `<createccxml next="'good.ccxml'"/>${send()}`), /keep creating more/],
};

for (const [what, [transitions, line]] of Object.entries(RUNAWAYS)) {
  t.test(`${what} ends its session, while other calls keep their audio and are answered`, async (t) => {
    const bad = ccxml(`<eventprocessor>${on('connection.alerting', '<accept/>')}${transitions}</eventprocessor>`);
    const rig = await gatewayRig(t, { 'good.ccxml': GOOD, 'bad.ccxml': bad, 'tipring.yaml': ROUTES });
    const [before, culprit, after] = [await rig.caller(), await rig.caller('666'), await rig.caller()];
    t.same(await rig.whoHearsWhom(before, after), [[1], [0]]);
    await culprit.untilHungUpOn();
    t.match(rig.entries.findLast(({ level }) => level === 'error').msg, line);
  });
}

for (const [what, body] of [
  ['each make two more', `<createccxml next="'bad.ccxml'"/>`.repeat(2)],
  ['each make another and exit', `<createccxml next="'bad.ccxml'"/><exit/>`],
]) {
  t.test(`sessions that ${what} die out`, async (t) => {
    const bad = ccxml(`<eventprocessor>${on('ccxml.loaded', body)}</eventprocessor>`);
    const rig = await gatewayRig(t, { 'good.ccxml': GOOD, 'bad.ccxml': bad, 'tipring.yaml': ROUTES });
    await (await rig.phone()).dial('666');
    await rig.clock.advance(3_600_000);
    t.match(rig.problems().join(), /keep creating more/);
    await rig.assertNothingLeft();
  });
}

t.test('two sessions that send to each other without end are stopped', async (t) => {
  const reply = (target) => `<send target="${target}" name="'again'"/>`;
  const transitions =
    on('connection.alerting', `<accept/><createccxml next="'bad.ccxml'"/>`) +
    on('ccxml.created', reply('event$.sessionid')) +
    on('again', reply('event$.eventsource'));
  const rig = await gatewayRig(t, { 'bad.ccxml': ccxml(`<eventprocessor>${transitions}</eventprocessor>`) });
  await rig.caller();
  await rig.clock.advance(1000);
  t.match(rig.problems(), [/keeps raising events/]);
});

t.test('a session that polls ten times a second for ten minutes is no runaway', async (t) => {
  const transitions = on(
    'ccxml.loaded again',
    `<if cond="++count &lt; 6000">${send(`delay="'100ms'"`)}<else/><log expr="'done'"/></if>`,
  );
  const rig = await gatewayRig(t, {
    'app.ccxml': ccxml(
      `<var name="count" expr="0"/><eventprocessor>${on('connection.alerting', '<reject/>')}${transitions}</eventprocessor>`,
    ),
  });
  await (await rig.phone()).dial();
  await rig.clock.advance(601_000);
  t.same([rig.written(), rig.problems()], [['done'], []]);
});

t.test('scripts reach neither Node nor another session', async (t) => {
  const probe = `<log expr="[typeof process, typeof require, typeof leak, typeof [].stain, (function () {}).constructor('return typeof process')()]"/>
    <script>globalThis.leak = 1; Array.prototype.stain = 1</script><reject/>`;
  const rig = await gatewayRig(t, {
    'app.ccxml': ccxml(`<eventprocessor>${on('connection.alerting', probe)}</eventprocessor>`),
  });
  for (const phone of [await rig.phone(), await rig.phone()]) await phone.dial();
  t.same(rig.written(), Array(2).fill(Array(5).fill('undefined').join()));
});
