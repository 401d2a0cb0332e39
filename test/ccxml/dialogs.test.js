// <dialogprepare>, <dialogstart> and <dialogterminate>, with their events and the Dialog object.
import t from 'tap';
import { ccxmlRig } from '../support/ccxml.js';
import { vxml } from '../support/simulated-call.js';
import { webServer } from '../support/web-server.js';

const block = (content) => vxml(`<form><block>${content}</block></form>`);
const files = {
  'hello.vxml': block('Hello'),
  'ask.vxml': vxml(`<var name="left" expr="true"/>
    <catch event="connection.disconnect.hangup"><log>final processing</log><exit namelist="left"/></catch>
    <form><field name="keys" type="digits?length=2"><prompt timeout="100s">Ask</prompt>
      <filled><exit namelist="keys"/></filled></field></form>`),
  'values.vxml': block('<exit expr="session.connection.ccxml.values"/>'),
  'bye.vxml': block('<var name="why" expr="7"/>Bye<disconnect namelist="why"/>'),
  'throws.vxml': block('<throw event="error.mine"/>'),
  'broken.vxml': '<vxml><form>',
};

async function call(t, connected, handlers = {}, options = {}) {
  const rig = await ccxmlRig(t, { 'connection.connected': connected, ...handlers }, { files, ...options });
  const phone = await rig.caller();
  return { rig, phone, connectionid: (await rig.event('connection.connected')).connectionid };
}

t.test("a dialog starts on the event's connection, is heard, and exits", async (t) => {
  const { rig, phone, connectionid } = await call(t, `<dialogstart src="'hello.vxml'" dialogid="a"/><log expr="a"/>`);
  const [dialogid] = rig.written();
  const about = { dialogid, connectionid, eventsource: dialogid, eventsourcetype: 'dialog' };
  const started = await rig.event('dialog.started');
  t.has(started, about);
  t.same(started.dialog, {
    ...{ objecttype: 'dialog', dialogid, connectionid, type: 'application/voicexml+xml', src: 'hello.vxml' },
    ...{ input: connectionid, outputs: [connectionid] },
  });
  const exit = await rig.event('dialog.exit');
  t.has(exit, { ...about, dialog: { dialogid } });
  t.same([exit.values, exit.dialog.input, exit.dialog.outputs], [{}, undefined, []]);
  t.same(phone.heard, ['Hello']);
  t.same(rig.names(/^(dialog|conference)/), ['dialog.started', 'dialog.exit']);
  t.notOk(phone.hungUpOn, 'the call stays up');
  await phone.hangUp();
  await rig.assertNothingLeft();
});

t.test('the Dialog object is there from the element on, until its exit has been handled', async (t) => {
  const look = `<log expr="String(session.dialogs[a] &amp;&amp; session.dialogs[a].connectionid)"/>`;
  const { rig, connectionid } = await call(t, `<dialogstart src="'hello.vxml'" dialogid="a"/>${look}`, {
    'dialog.exit': look,
    look,
  });
  await rig.event('dialog.exit');
  await rig.send('look');
  t.same(rig.written(), [connectionid, connectionid, 'undefined']);
});

t.test('parameters go to the dialog, and its values come back', async (t) => {
  const { rig } = await call(
    t,
    `<script>a = 1; b = { c: ['x'], d: 2 }</script>
    <dialogstart src="'values.vxml'" parameters="a b.c"/>`,
  );
  t.strictSame((await rig.event('dialog.exit')).values, { value: { a: 1, b: { c: ['x'] } } });
});

t.test('a namelist goes to the server, by the method named', async (t) => {
  const { origin, requests } = await webServer(t, { '/d': files['values.vxml'] });
  const { rig } = await call(t, `<script>a = 'x y'</script><dialogprepare src="'${origin}/d?q=1'" namelist="a"/>`, {
    'dialog.prepared': `<dialogstart src="'${origin}/d'" connectionid="calls[0]" namelist="a" method="'POST'"/>`,
  });
  t.same((await rig.event('dialog.exit')).values, { value: {} }, 'and not to the dialog');
  t.same(
    requests.map(({ method, url, body }) => [method, url, body]),
    [
      ['GET', '/d?q=1&a=x+y', ''],
      ['POST', '/d', 'a=x+y'],
    ],
  );
});

t.test('a type may have parameters, capitals, or the spelling of the first drafts', async (t) => {
  const { rig } = await call(t, '', {
    go: `<dialogstart src="'values.vxml'" type="event$.type" connectionid="calls[0]"/>`,
  });
  for (const type of ['Application/VoiceXML+xml; charset=utf-8', 'application/xml+vxml']) {
    await rig.send('go', { type });
    t.equal((await rig.event('dialog.exit')).dialog.type, type);
  }
});

t.test('a prepared dialog is silent until it is started, and is not fetched again', async (t) => {
  const { origin, requests } = await webServer(t, { '/d': files['hello.vxml'] });
  const { rig, phone, connectionid } = await call(t, `<dialogprepare src="'${origin}/d'" dialogid="a"/>`, {
    go: `<dialogstart prepareddialogid="a" connectionid="calls[0]" dialogid="b"/><log expr="b"/>`,
  });
  const prepared = await rig.event('dialog.prepared');
  t.same([prepared.connectionid, prepared.dialog.input, prepared.dialog.outputs], [undefined, undefined, []]);
  await rig.clock.advance(1000);
  t.same(phone.heard, []);
  await rig.send('go');
  t.has(await rig.event('dialog.exit'), { dialogid: prepared.dialogid, connectionid });
  t.same([phone.heard, rig.written(), requests.length], [['Hello'], [prepared.dialogid], 1]);
});

t.test('a dialog starts with the connection and direction that it was prepared with', async (t) => {
  const prepare = `<dialogprepare src="'hello.vxml'" dialogid="a" connectionid="calls[0]" mediadirection="'dialogtransmit'"/>`;
  const { rig, connectionid } = await call(t, prepare, { go: '<dialogstart prepareddialogid="a"/>' });
  t.has(await rig.event('dialog.prepared'), { connectionid, dialog: { connectionid } });
  await rig.send('go');
  const { dialog } = await rig.event('dialog.started');
  t.same([dialog.input, dialog.outputs], [undefined, [connectionid]]);
});

t.test('a dialog may be started while it is being prepared', async (t) => {
  const { rig } = await call(t, `<dialogprepare src="'hello.vxml'" dialogid="a"/><dialogstart prepareddialogid="a"/>`);
  await rig.event('dialog.exit');
  t.same(rig.names(/dialog/), ['dialog.prepared', 'dialog.started', 'dialog.exit']);
});

t.test('a dialog that was prepared for one party does not start on another', async (t) => {
  const { rig } = await call(
    t,
    `<createconference conferenceid="c"/><dialogprepare src="'hello.vxml'" dialogid="a" conferenceid="c"/>`,
    { 'dialog.prepared': '<dialogstart prepareddialogid="a" connectionid="calls[0]"/>' },
  );
  t.match(await rig.event('error.dialog.notstarted'), {
    reason: /prepared for another/,
    dialog: { src: 'hello.vxml' },
  });
});

t.test('a dialog starts only once', async (t) => {
  const start = '<dialogstart prepareddialogid="a"/>';
  const { rig } = await call(t, `<dialogprepare src="'hello.vxml'" dialogid="a"/>${start}${start}`);
  const { dialogid, reason } = await rig.event('error.dialog.notstarted');
  t.match(reason, /started already/);
  t.equal((await rig.event('dialog.exit')).dialogid, dialogid);
});

for (const [element, name] of [
  ['dialogprepare', 'error.dialog.notprepared'],
  ['dialogstart', 'error.dialog.notstarted'],
]) {
  t.test(`<${element}> of what cannot be run raises ${name}, and nothing else`, async (t) => {
    const { rig, phone, connectionid } = await call(t, '', {
      go: `<${element} src="event$.src" type="event$.type" connectionid="calls[0]" dialogid="a"/><log expr="a"/>`,
    });
    for (const [values, reason] of [
      [{ src: 'missing.vxml' }, /missing\.vxml/],
      [{ src: 'broken.vxml' }, /broken\.vxml:1:/],
      [{ src: 'app.ccxml' }, /not VoiceXML/],
      [{ src: 'hello.vxml#nowhere' }, /no form or menu with the id "nowhere"/],
      [{ src: 'http://[' }, /malformed URL/],
      [{ src: 'hello.vxml', type: 'text/html' }, /this is not a web page/],
      [{ src: 'hello.vxml', type: 'application/pdf' }, /"application\/pdf" is not supported/],
    ]) {
      await rig.send('go', values);
      const dialogid = rig.written().at(-1);
      t.match(await rig.event(name), { dialogid, connectionid, reason, dialog: { dialogid } });
    }
    t.same(rig.names(/^dialog/), []);
    await phone.hangUp();
    await rig.assertNothingLeft();
  });
}

t.test('an attribute with a wrong value raises error.semantic, and makes no dialog', async (t) => {
  const start = (attributes) => `<dialogstart src="'hello.vxml'" connectionid="calls[0]" ${attributes}/>`;
  const cases = [
    [`<dialogstart src="'hello.vxml'"/>`, /needs a connectionid or a conferenceid/],
    [`<dialogstart src="a" connectionid="calls[0]"/>`, /src is undefined/],
    [`<dialogstart src="'hello.vxml'" connectionid="'x'"/>`, /no connection "x"/],
    [`<dialogprepare src="'hello.vxml'" conferenceid="calls[0]"/>`, /no conference/],
    [`<dialogstart prepareddialogid="'x'"/>`, /no dialog "x"/],
    [`<dialogterminate dialogid="calls[0]"/>`, /no dialog/],
    [start(`mediadirection="'up'"`), /mediadirection must be/],
    [start(`method="'put'"`), /method must be/],
    [start(`enctype="'text/plain'"`), /enctype must be/],
    [start(`maxage="'old'"`), /maxage is not a time/],
    [start(`maxstale="-1"`), /maxstale is not a time/],
    [start(`namelist="nothing"`), /nothing/],
    [start(`parameters="nothing"`), /nothing/],
    [start(`dialogid="nothing"`), /nothing/],
    [start(`hints="nothing"`), /nothing/],
  ];
  const { rig } = await call(t, '', Object.fromEntries(cases.map(([content], index) => [`go${index}`, content])));
  for (const [index, [content, reason]] of cases.entries()) {
    await rig.send(`go${index}`);
    t.match((await rig.event('error.semantic')).reason, reason, content);
  }
  t.same(rig.names(/dialog/), []);
});

t.test('a dialog that fails as it runs ends in error.dialog', async (t) => {
  const { rig, connectionid } = await call(t, `<dialogstart src="'throws.vxml'"/>`);
  t.match(await rig.event('error.dialog'), { connectionid, reason: /error\.mine/, dialog: { src: 'throws.vxml' } });
  await rig.clock.advance(1000);
  t.same(rig.names(/dialog/), ['dialog.started', 'error.dialog']);
});

t.test("a dialog's <disconnect> asks the document to hang up", async (t) => {
  const { rig, phone, connectionid } = await call(t, `<dialogstart src="'bye.vxml'"/>`);
  t.has(await rig.event('dialog.disconnect'), { connectionid, values: { why: 7 }, dialog: { src: 'bye.vxml' } });
  await rig.event('dialog.exit');
  await rig.clock.advance(1000);
  t.same([phone.heard, phone.hungUpOn], [['Bye'], undefined]);
});

t.test('a dialog whose caller hangs up still returns its values', async (t) => {
  const { rig, phone } = await call(t, `<dialogstart src="'ask.vxml'"/>`);
  await phone.untilHeard('Ask');
  await phone.hangUp();
  t.same((await rig.event('dialog.exit')).values, { left: true });
  t.same(rig.names(/disconnected|exit/), ['connection.disconnected', 'dialog.exit']);
  await rig.assertNothingLeft();
});

for (const [attribute, behaviour, values, written] of [
  ['', 'lets a dialog finish and return values', { left: true }, ['final processing']],
  ['immediate="true"', 'with immediate runs no more of the dialog', {}, []],
]) {
  t.test(`<dialogterminate> ${behaviour}`, async (t) => {
    const { rig, phone } = await call(t, `<dialogstart src="'ask.vxml'" dialogid="a"/>`, {
      stop: `<dialogterminate dialogid="a" ${attribute}/>`.repeat(2),
    });
    await rig.event('dialog.started');
    await rig.clock.advance(200);
    await rig.send('stop');
    t.same((await rig.event('dialog.exit')).values, values);
    await rig.clock.advance(1000);
    t.same([rig.written(), phone.heard, phone.hungUpOn], [written, ['Ask—'], undefined]);
    t.same(rig.names(/dialog|error/), ['dialog.started', 'dialog.exit']);
  });
}

t.test('a dialog that is terminated before it runs has one last event', async (t) => {
  const prepare = `<dialogprepare src="'ask.vxml'" dialogid="a"/>`;
  const start = `<dialogstart src="'ask.vxml'" dialogid="a"/>`;
  const stop = '<dialogterminate dialogid="a"/>';
  for (const [when, connected, handlers, events] of [
    ['while it is prepared', prepare + stop, {}, ['error.dialog.notprepared']],
    ['once it is prepared', prepare, { 'dialog.prepared': stop }, ['dialog.prepared', 'dialog.exit']],
    ['while it is fetched to start', start + stop, {}, ['dialog.exit']],
  ]) {
    await t.test(when, async (t) => {
      const { rig, phone } = await call(t, connected, handlers);
      await rig.clock.advance(1000);
      t.same([rig.names(/dialog|error/), rig.written()], [events, []]);
      await phone.hangUp();
      await rig.assertNothingLeft();
    });
  }
});

t.test('a dialog gets its final processing when its session exits', async (t) => {
  const { rig, phone } = await call(t, `<dialogstart src="'ask.vxml'"/>`, { stop: '<exit/>' });
  await phone.untilHeard('Ask');
  await rig.send('stop');
  await rig.untilWritten('final processing');
  t.ok(phone.hungUpOn);
  await rig.assertNothingLeft();
});

t.test('a dialog that only transmits is heard, and takes no keys', async (t) => {
  const { rig, phone } = await call(t, `<dialogstart src="'ask.vxml'" mediadirection="'dialogtransmit'"/>`);
  await rig.clock.advance(200);
  phone.media.press('12');
  await rig.clock.advance(1000);
  t.same([phone.heard, rig.names(/exit/)], [['Ask'], []]);
});

t.test('a dialog that only receives takes keys, and is not heard', async (t) => {
  const { rig, phone, connectionid } = await call(
    t,
    `<dialogstart src="'ask.vxml'" mediadirection="'dialogreceive'"/>`,
  );
  const { dialog } = await rig.event('dialog.started');
  t.same([dialog.input, dialog.outputs], [connectionid, []]);
  await rig.clock.advance(1000);
  phone.media.press('12');
  t.same([(await rig.event('dialog.exit')).values, phone.heard], [{ keys: '12' }, []]);
});

t.test('a dialog on a call that is not answered plays as early media', async (t) => {
  const handlers = { 'connection.alerting': `<dialogstart src="'hello.vxml'"/>`, 'dialog.exit': '<reject/>' };
  const phone = await (await ccxmlRig(t, handlers, { files })).phone();
  t.same([(await phone.dial()).status, phone.heard], [603, ['Hello']]);
});

t.test('keys typed ahead go to the next dialog', async (t) => {
  const start = `<dialogstart src="'ask.vxml'" connectionid="calls[0]"/>`;
  await t.test('if it starts at once', async (t) => {
    const { rig, phone } = await call(t, start, { 'dialog.exit': `<if cond="!b"><script>b = 1</script>${start}</if>` });
    await phone.untilHeard('Ask');
    phone.media.press('1234');
    t.same((await rig.event('dialog.exit')).values, { keys: '12' });
    t.same((await rig.event('dialog.exit')).values, { keys: '34' });
    t.same(phone.heard, ['Ask'], 'whose prompt is skipped');
  });
  await t.test('but not after a second', async (t) => {
    const { rig, phone } = await call(t, '', { go: start });
    phone.media.press('1');
    await rig.clock.advance(1100);
    phone.media.press('2');
    await rig.clock.advance(500);
    await rig.send('go');
    phone.media.press('3');
    t.same((await rig.event('dialog.exit')).values, { keys: '23' });
  });
});

t.test('a dialog on a conference', async (t) => {
  async function conference(t, src) {
    const handlers = {
      'connection.connected': `<join id1="event$.connectionid" id2="c" dtmfclamp="false"/>`,
      go: `<dialogstart src="'${src}'" conferenceid="c"/>`,
      destroy: '<destroyconference conferenceid="c"/>',
    };
    const rig = await ccxmlRig(t, handlers, { files, shared: true, top: '<createconference conferenceid="c"/>' });
    const phones = [await rig.caller(), await rig.caller()];
    const { conferenceid } = await rig.event('conference.created');
    // Past the entry tones.
    await rig.clock.advance(1500);
    await rig.send('go');
    return { rig, phones, conferenceid };
  }
  await t.test('is heard by all, who go on hearing each other', async (t) => {
    const { rig, phones, conferenceid } = await conference(t, 'hello.vxml');
    const started = await rig.event('dialog.started');
    t.has(started, { conferenceid, dialog: { conferenceid, input: conferenceid, outputs: [conferenceid] } });
    t.equal(started.connectionid, undefined);
    t.has(await rig.event('dialog.exit'), { conferenceid });
    t.same(
      phones.map(({ heard }) => heard),
      [['Hello'], ['Hello']],
    );
    t.same(await rig.whoHearsWhom(...phones), [[1], [0]]);
  });
  await t.test('takes the keys that are not clamped', async (t) => {
    const { rig, phones } = await conference(t, 'ask.vxml');
    for (const [index, phone] of phones.entries()) {
      await rig.clock.advance(600);
      phone.media.press(String(index));
    }
    t.same((await rig.event('dialog.exit')).values, { keys: '01' });
  });
  await t.test('sees a hang-up when the conference is destroyed', async (t) => {
    const { rig } = await conference(t, 'ask.vxml');
    await rig.send('destroy');
    t.same((await rig.event('dialog.exit')).values, { left: true });
  });
});
