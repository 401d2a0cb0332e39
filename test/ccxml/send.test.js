// <send>, <cancel> and <move>.
import t from 'tap';
import { ccxmlRig, recording } from '../support/ccxml.js';
import { vxml } from '../support/simulated-call.js';

const log = (expression) => `<log expr="${expression}"/>`;

async function started(t, handlers) {
  const rig = await ccxmlRig(t, handlers);
  return Object.assign(rig, { id: await rig.start() });
}

t.test('an event carries a copy of its namelist to another session', async (t) => {
  const rig = await started(t, {
    go: `<script>b = { n: 1, m: 2 }; c = [3]</script>
      <send target="event$.to" targettype="'ccxml'" name="'hello.there'" namelist="b.n c" sendid="a" hints="{}"/>
      <script>c.push(4)</script>${log('a')}`,
  });
  const other = await rig.start();
  await rig.send('go', { to: other });
  const [sendid] = rig.written();
  t.same(await rig.event('hello.there'), {
    name: 'hello.there',
    b: { n: 1 },
    c: [3],
    eventid: sendid,
    eventsource: rig.id,
    eventsourcetype: 'ccxml',
    session: other,
  });
  t.has(await rig.event('send.successful'), { sendid, session: rig.id });
});

t.test('delayed events come in the order of their times, with the values of when they were sent', async (t) => {
  const send = (delay) =>
    `<assign name="a" expr="'${delay}'"/><send target="session.id" name="'due'" delay="a" namelist="a"/>`;
  const rig = await started(t, { 'ccxml.loaded': ['90s', '1.5s', '500ms', '0s'].map(send).join('') });
  const arrivals = [];
  for (let count = 0; count < 4; count++) arrivals.push([(await rig.event('due')).a, rig.clock.now()]);
  t.same(arrivals, [
    ['0s', 0],
    ['500ms', 500],
    ['1.5s', 1500],
    ['90s', 90_000],
  ]);
});

t.test('cancel stops a delayed event, once', async (t) => {
  const rig = await started(t, {
    'ccxml.loaded': `<send target="session.id" name="'never'" delay="'5s'" sendid="a"/><cancel sendid="a"/><cancel sendid="a"/>${log('a')}`,
  });
  await rig.clock.advance(10_000);
  const [sendid] = rig.written();
  t.same(rig.names(), ['ccxml.loaded', 'cancel.successful', 'error.notallowed']);
  t.has([await rig.event('cancel.successful'), await rig.event('error.notallowed')], [{ sendid }, { sendid }]);
});

t.test('a delayed event goes with the session that sent it', async (t) => {
  const rig = await started(t, { go: `<send target="event$.to" name="'never'" delay="'1s'"/><exit/>` });
  await rig.send('go', { to: await rig.start() });
  await rig.clock.advance(5000);
  t.same(rig.names(/never/), []);
});

for (const [attributes, name, reason] of [
  [`target="'nobody'" name="'x'"`, 'error.send.targetunavailable', /no session "nobody"/],
  [`target="'nobody'" targettype="'dialog'" name="'x'"`, 'error.send.targetunavailable', /no dialog/],
  [`target="'nobody'" targettype="'connection'" name="'x'"`, 'error.send.targetunavailable', /no connection/],
  [`target="session.id" targettype="'pigeon'" name="'x'"`, 'error.send.targettypeinvalid', /"pigeon"/],
  [`target="calls[0]" targettype="'connection'" name="'x'"`, 'error.send.failed', /does not take "x"/],
  [`target="session.id" name="'two words'"`, 'error.semantic', /cannot be the name of an event/],
  [`target="session.id" name="'x'" delay="'soon'"`, 'error.semantic', /delay is not a time/],
  [`target="session.id" name="'x'" namelist="a"`, 'error.semantic', /more than 256 kB/],
]) {
  t.test(`<send ${attributes}> raises ${name}`, async (t) => {
    const rig = await ccxmlRig(t, {
      'connection.connected': `<assign name="a" expr="'x'.repeat(3e5)"/><send ${attributes}/>`,
    });
    await rig.caller();
    t.match((await rig.event(name)).reason, reason);
    t.same(rig.names(/^(x|send)/), []);
  });
}

t.test('an event that is sent cannot pose as another session’s, or reach its objects', async (t) => {
  const rig = await started(t, {
    go: `<var name="eventsource" expr="'forged'"/><send target="session.id" name="'x'" namelist="eventsource"/>`,
  });
  await rig.send('go');
  t.has(await rig.event('x'), { eventsource: rig.id });
});

const OTHER = {
  'other.ccxml': recording({
    'ccxml.loaded': '',
    count: log('Object.keys(session.connections).length + " " + Object.keys(session.dialogs).length').replace(
      '" "',
      "' '",
    ),
  }),
};

t.test('moving an event takes its connection along, and the new session answers it', async (t) => {
  const rig = await ccxmlRig(
    t,
    {
      'connection.alerting': `<createccxml next="'other.ccxml'" sessionid="a"/><move event="event$" sessionid="a" hints="{}"/>
        ${log('Object.keys(session.connections).length')}`,
      'move.successful': '<exit/>',
    },
    { files: OTHER },
  );
  const phone = await rig.caller();
  const [first, second] = [await rig.event('connection.alerting'), await rig.event('connection.alerting')];
  t.not(first.session, second.session);
  t.same(second.connection, first.connection);
  t.has(await rig.event('move.successful'), { sourceid: first.connectionid, session: first.session });
  t.has(await rig.event('connection.connected'), { session: second.session });
  t.same(rig.written(), ['0']);
  await phone.hangUp();
  await rig.assertNothingLeft();
});

t.test('a connection moves with its dialog, which goes on and reports to the new session', async (t) => {
  const files = {
    ...OTHER,
    'd.vxml': vxml(
      '<form><field name="x" type="digits?length=1">Ask<filled><exit namelist="x"/></filled></field></form>',
    ),
  };
  const rig = await ccxmlRig(
    t,
    {
      'connection.connected': `<dialogstart src="'d.vxml'"/>`,
      go: '<move source="calls[0]" sessionid="event$.to"/><exit/>',
    },
    { files },
  );
  const phone = await rig.caller();
  await phone.untilHeard('Ask');
  const to = await rig.start('other.ccxml');
  await rig.send('go', { to });
  await rig.send('count', {}, to);
  phone.media.press('4');
  t.has(await rig.event('dialog.exit'), { session: to, values: { x: '4' } });
  t.same(rig.written(), ['1 1']);
});

t.test('events that wait about a connection move with it', async (t) => {
  const rig = await ccxmlRig(
    t,
    {
      'ccxml.loaded': `<createccxml next="'other.ccxml'" sessionid="a"/><move source="Object.keys(session.connections)[0]" sessionid="a"/>${log('a')}`,
    },
    { files: OTHER },
  );
  await rig.caller();
  t.has(await rig.event('connection.alerting'), { session: rig.written()[0] });
  t.equal(rig.names(/alerting/).length, 1);
});

t.test('what cannot be moved stays, with error.move', async (t) => {
  const rig = await ccxmlRig(
    t,
    {
      join: '<join id1="calls[0]" id2="calls[1]"/><createconference conferenceid="a"/>',
      go: '<move source="event$.room ? a : calls[0]" sessionid="event$.to"/>',
    },
    { shared: true, files: OTHER },
  );
  const phones = [await rig.caller(), await rig.caller()];
  const to = await rig.start('other.ccxml');
  await rig.send('join');
  for (const [values, reason] of [
    [{ to: 'nobody' }, /no other session "nobody"/],
    [{ to }, /joined to other parties/],
    [{ to, room: true }, /conference cannot be moved/],
  ]) {
    await rig.send('go', values);
    t.match((await rig.event('error.move')).reason, reason);
  }
  t.same(await rig.whoHearsWhom(...phones), [[1], [0]]);
});
