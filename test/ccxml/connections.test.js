// <accept>, <reject>, <redirect>, <disconnect>, <createcall>, <merge>, and the Connection object.
import t from 'tap';
import { levelAt, sines } from '../support/audio.js';
import { ccxmlRig } from '../support/ccxml.js';

const sipfrag = (status) => ({
  body: `SIP/2.0 ${status} Words\r\n`,
  headers: { Event: 'refer', 'Content-Type': 'message/sipfrag' },
});

/** A session with no call, which dials a phone with these attributes. */
async function dialling(t, attributes = '', handlers = {}) {
  const rig = await ccxmlRig(t, {
    dial: `<createcall dest="event$.to" connectionid="a" ${attributes}/><log expr="a"/>`,
    ...handlers,
  });
  const phone = await rig.phone();
  await rig.start();
  await rig.send('dial', { to: phone.uri });
  return { rig, phone };
}

t.test('a call alerts, connects and disconnects, and its object follows', async (t) => {
  const rig = await ccxmlRig(t, {
    'connection.disconnected': '<log expr="event$.connection === session.connections[calls[0]]"/>',
    'ccxml.kill': '<log expr="Object.keys(session.connections).length"/>',
  });
  const phone = await rig.phone();
  await phone.dial('1000', { Diversion: '<sip:2000@pbx>;reason=user-busy', 'User-to-User': '6869;encoding=hex' });
  const alerting = await rig.event('connection.alerting');
  const { connectionid } = alerting;
  t.has(alerting, { protocol: 'sip', eventsource: connectionid, eventsourcetype: 'connection' });
  t.has(alerting.connection, {
    connectionid,
    objecttype: 'connection',
    state: 'ALERTING',
    local: 'sip:1000@127.0.0.1',
    remote: `sip:caller@${phone.sip.host}`,
    originator: 'remote',
    protocol: { name: 'sip', version: '2.0' },
    redirect: [{ uri: 'sip:2000@pbx' }],
    aai: 'hi',
    outputs: [],
  });
  t.has(await rig.event('connection.connected'), { connectionid, connection: { state: 'CONNECTED' } });
  await phone.hangUp();
  t.has(await rig.event('connection.disconnected'), { trigger: 'network', connection: { state: 'DISCONNECTED' } });
  await rig.assertNothingLeft();
  t.same(rig.written(), ['true', '0']);
});

t.test('an object shows the state of the event in hand, not a later one', async (t) => {
  const rig = await ccxmlRig(t, {
    'connection.alerting': `<reject/><log expr="event$.connection.state == Connection.ALERTING &amp;&amp; Connection.states[event$.connection.state]"/>`,
  });
  await (await rig.phone()).dial();
  t.same(rig.written(), ['ALERTING']);
});

t.test('a connection names the dialog that it is bridged to', async (t) => {
  const rig = await ccxmlRig(t, {
    'connection.connected': `<dialogstart src="'Hello'" type="'text/plain'" dialogid="a"/>`,
    'dialog.*': '<log expr="session.connections[calls[0]].dialogid == a"/>',
  });
  await rig.caller();
  await rig.event('dialog.exit');
  t.same(rig.written(), ['true', 'false']);
});

t.test('accept takes a connectionid and hints', async (t) => {
  const rig = await ccxmlRig(t, {
    'connection.alerting': `<send target="session.id" name="'now'" delay="'3s'"/>`,
    now: `<accept connectionid="calls[0]" hints="{ headers: { 'X-Desk': 7 } }"/>`,
  });
  const phone = await rig.phone();
  const answer = await phone.dial();
  t.same([answer.status, answer.header('X-Desk'), Math.round(answer.time / 1000)], [200, '7', 3]);
  t.ok(
    phone.sip.received.some(({ status }) => status === 180),
    'it rang meanwhile',
  );
});

for (const [reason, status] of [
  ['undefined', 603],
  ["'busy'", 486],
  ["'unavailable'", 480],
  ["'forbidden'", 403],
  ["'notfound'", 404],
  ["'error'", 500],
  ['488', 488],
  ["'no such word'", 603],
]) {
  t.test(`reject with the reason ${reason} gives ${status}`, async (t) => {
    const rig = await ccxmlRig(t, {
      'connection.alerting': `<reject connectionid="calls[0]" reason="${reason}" hints="{ headers: { 'X-A': 'b' } }"/>`,
    });
    const refusal = await (await rig.phone()).dial();
    t.same([refusal.status, refusal.header('X-A')], [status, 'b']);
    t.has(await rig.event('connection.disconnected'), { trigger: 'ccxml' });
  });
}

t.test('a call that is accepted can no longer be rejected', async (t) => {
  const rig = await ccxmlRig(t, { 'connection.alerting': '<accept/><reject/>' });
  await rig.caller();
  t.has(await rig.event('connection.reject.failed'), { reason: 'it has been accepted' });
});

t.test('a caller who gives up makes the connection fail', async (t) => {
  const rig = await ccxmlRig(t, { 'connection.alerting': '', 'connection.failed': '<accept/>' });
  const phone = await rig.phone();
  const call = phone.sip.call();
  const invite = call.send('INVITE', { body: phone.sdp });
  await rig.event('connection.alerting');
  await call.ask('CANCEL', invite);
  t.has(await rig.event('connection.failed'), { connection: { state: 'FAILED' } });
  t.has(await rig.event('connection.accept.failed'), { tagname: 'accept' });
  t.same(rig.names(/^error/), []);
});

t.test('a caller who is never answered is turned away after three minutes', async (t) => {
  const rig = await ccxmlRig(t, { 'connection.alerting': '' });
  const refusal = await (await rig.phone()).dial();
  t.same([refusal.status, Math.round(refusal.time / 1000)], [480, 180]);
  t.has(await rig.event('connection.failed'), { reason: 'noanswer', trigger: 'platform' });
});

for (const [tagname, element] of [
  ['accept', '<accept/>'],
  ['reject', '<reject/>'],
]) {
  t.test(`${tagname} on a connected call is error.connection.wrongstate`, async (t) => {
    const rig = await ccxmlRig(t, { 'connection.connected': element });
    await rig.caller();
    t.has(await rig.event('error.connection.wrongstate'), { tagname, connection: { state: 'CONNECTED' } });
  });
}

for (const element of [
  '<accept/>',
  `<accept connectionid="'x'"/>`,
  `<reject connectionid="'x'"/>`,
  `<disconnect connectionid="undefined"/>`,
  `<redirect connectionid="'x'" dest="'1'"/>`,
  `<merge connectionid1="'x'" connectionid2="'y'"/>`,
  `<createcall dest="undefined"/>`,
  `<createcall dest="'sip:a@127.0.0.1'" joinid="'x'"/>`,
  `<createcall dest="'sip:a@127.0.0.1'" joindirection="'up'"/>`,
  `<createcall dest="'sip:a@127.0.0.1'" timeout="'soon'"/>`,
  `<createcall dest="'sip:a@127.0.0.1'" connectionid="undeclared"/>`,
]) {
  t.test(`${element} is error.semantic, and starts no call`, async (t) => {
    const rig = await ccxmlRig(t, { 'ccxml.loaded': element });
    await rig.start();
    t.has(await rig.event('error.semantic'), { tagname: /\w+/.exec(element)[0] });
    t.has(await rig.clock.resolve(rig.gateway.stats()), { calls: 0 });
  });
}

t.test('disconnect hangs up with its reason and hints', async (t) => {
  const rig = await ccxmlRig(t, {
    'connection.connected': `<disconnect reason="'closing time'" hints="{ headers: { 'X-A': 'b' } }"/><disconnect/>`,
  });
  const bye = await (await rig.caller()).untilHungUpOn();
  t.match([bye.header('Reason'), bye.header('X-A')], [/closing time/, 'b']);
  await rig.assertNothingLeft();
  t.same(rig.names(/^(connection|error)/), ['connection.alerting', 'connection.connected', 'connection.disconnected']);
});

t.test('redirect sends a call that is alerting elsewhere', async (t) => {
  const rig = await ccxmlRig(t, {
    'connection.alerting': `<redirect dest="'sip:desk@127.0.0.1:5070'" reason="'away'" hints="{ headers: { 'X-A': 'b' } }"/>`,
  });
  const moved = await (await rig.phone()).dial();
  t.match(moved.text, /^SIP\/2.0 302.*<sip:desk@127.0.0.1:5070>/s);
  t.match([moved.header('Reason'), moved.header('X-A')], [/away/, 'b']);
  await rig.assertNothingLeft();
  t.same(rig.names(/^connection/), ['connection.alerting', 'connection.redirected']);
});

t.test('redirect transfers a call that is connected', async (t) => {
  const rig = await ccxmlRig(t, { 'connection.connected': `<redirect dest="'sip:desk@127.0.0.1:5070'"/>` });
  const phone = await rig.caller();
  t.match((await phone.call.take('REFER', 202)).header('Refer-To'), 'sip:desk@127.0.0.1:5070');
  await phone.call.ask('NOTIFY', sipfrag(200));
  await phone.untilHungUpOn();
  await rig.assertNothingLeft();
  t.same(rig.names(/^connection/).slice(2), ['connection.redirected']);
});

t.test('a redirect to nowhere fails, and the call may still be answered', async (t) => {
  const rig = await ccxmlRig(t, {
    'connection.alerting': `<redirect dest="'not a number'"/>`,
    'connection.redirect.failed': '<accept/>',
  });
  await rig.caller();
  t.has(await rig.event('connection.redirect.failed'), { connection: { state: 'ALERTING' } });
});

t.test('createcall dials with its callerid, aai and hints, and reports progress', async (t) => {
  const { rig, phone } = await dialling(
    t,
    `callerid="'5551234'" aai="'hi'" hints="{ headers: { 'X-A': ['b', 'c'] } }"`,
  );
  const invite = await phone.respond(180);
  t.match(invite.header('From'), 'sip:5551234@');
  t.same([invite.header('User-to-User'), invite.all('X-A')], ['6869;encoding=hex', ['b', 'c']]);
  const [connectionid] = rig.written();
  t.has(await rig.event('connection.progressing'), {
    connectionid,
    info: { status: 180 },
    connection: { state: 'PROGRESSING', originator: 'local', remote: phone.uri },
  });
  phone.sip.respond(invite, 200, { body: phone.sdp, headers: { 'X-Agent': 'nine' } });
  t.has(await rig.event('connection.connected'), {
    connectionid,
    connection: { state: 'CONNECTED', protocol: { sip: { headers: { 'x-agent': 'nine' } } } },
  });
});

for (const [status, reason] of [
  [486, 'busy'],
  [480, 'noanswer'],
  [603, 'rejected'],
  [404, 'badnumber'],
  [503, 'unreachable'],
  [488, 'unknown'],
]) {
  t.test(`a call that gets ${status} fails as ${reason}`, async (t) => {
    const { rig, phone } = await dialling(t);
    await phone.respond(status);
    t.has(await rig.event('connection.failed'), { connectionid: rig.written()[0], reason, info: { status } });
  });
}

t.test('a call that rings past its timeout is cancelled', async (t) => {
  const { rig, phone } = await dialling(t, `timeout="'5s'"`);
  const invite = await phone.respond(180);
  const cancel = await phone.sip.request('CANCEL');
  t.equal(Math.round((cancel.time - invite.time) / 1000), 5);
  t.has(await rig.event('connection.failed'), { reason: 'noanswer' });
});

t.test('disconnect cancels a call that still rings', async (t) => {
  const { rig, phone } = await dialling(t, '', { 'connection.progressing': '<disconnect/>' });
  await phone.respond(180);
  await phone.sip.request('CANCEL');
  t.has(await rig.event('connection.disconnected'), { trigger: 'ccxml' });
});

t.test('a destination that no trunk allows fails, with the cause', async (t) => {
  const rig = await ccxmlRig(t, {
    'ccxml.loaded': `<createcall dest="'sip:a@192.0.2.1'" connectionid="a"/><log expr="a"/>`,
  });
  await rig.start();
  const failure = await rig.event('connection.failed');
  t.has(failure, { connectionid: rig.written()[0], reason: 'rejected', info: { status: 403 } });
  t.match(failure.info.description, /192\.0\.2\.1/);
});

t.test('merge joins two calls in the network, and both end as merged', async (t) => {
  const rig = await ccxmlRig(
    t,
    { go: `<merge connectionid1="calls[0]" connectionid2="calls[1]" hints="{ headers: { 'X-A': 'b' } }"/>` },
    { shared: true },
  );
  const [first, second] = [await rig.caller(), await rig.caller()];
  await rig.send('go');
  const refer = await first.call.take('REFER', 202);
  t.match([refer.header('Refer-To'), refer.header('X-A')], [`Replaces=${second.call.id}`, 'b']);
  await second.hangUp();
  await first.call.ask('NOTIFY', sipfrag(200));
  const merged = [await rig.event('connection.merged'), await rig.event('connection.merged')];
  t.same(
    merged.map(({ mergeid }) => mergeid).reverse(),
    merged.map(({ connectionid }) => connectionid),
  );
  t.same(rig.names(/disconnected/), []);
});

t.test('a merge that is refused leaves both calls up', async (t) => {
  const rig = await ccxmlRig(t, { go: '<merge connectionid1="calls[0]" connectionid2="calls[1]"/>' }, { shared: true });
  const [first, second] = [await rig.caller(), await rig.caller()];
  await rig.send('go');
  await first.call.take('REFER', 403);
  const ids = [
    (await rig.event('connection.alerting')).connectionid,
    (await rig.event('connection.alerting')).connectionid,
  ];
  t.has(await rig.event('connection.merge.failed'), {
    connectionid1: ids[0],
    connectionid2: ids[1],
    reason: 'rejected',
  });
  t.notOk(first.hungUpOn || second.hungUpOn);
});

t.test('hold and resume by the peer are signals', async (t) => {
  const rig = await ccxmlRig(t);
  const phone = await rig.caller();
  await phone.call.invite({ body: `${phone.sdp.replace('1 1', '1 2')}a=sendonly\r\n` });
  await phone.call.invite({ body: phone.sdp.replace('1 1', '1 3') });
  t.has(await rig.event('connection.signal'), { info: { type: 'held' } });
  t.has(await rig.event('connection.signal'), { info: { type: 'resumed' } });
});

t.test('a document can put a call on hold, and hears of a refusal', async (t) => {
  const rig = await ccxmlRig(t, { go: `<send target="calls[0]" targettype="'connection'" name="event$.order"/>` });
  const phone = await rig.caller();
  await rig.send('go', { order: 'hold' });
  t.match((await phone.call.take('INVITE', 200, { body: `${phone.sdp}a=recvonly\r\n` })).body, 'a=sendonly');
  await rig.send('go', { order: 'resume' });
  t.match((await phone.call.take('INVITE', 488)).body, 'a=sendrecv');
  await rig.event('connection.hold.failed');
  t.equal(rig.names(/failed/).length, 1);
});

t.test('a call that the gateway has no means to place is error.connection', async (t) => {
  const rig = await ccxmlRig(t, { go: `<createcall dest="'sip:a@127.0.0.1'"/>` });
  await rig.start();
  await rig.engine.close();
  await rig.send('go');
  t.has(await rig.event('error.connection'), { reason: 'the media engine is closed' });
});

t.test('a fax tone is a signal, where the hints ask for that', async (t) => {
  const rig = await ccxmlRig(t, { 'connection.alerting': '<accept hints="{ signals: true }"/>' });
  (await rig.caller()).say(sines([1100], 600, { dbm0: -15 }));
  t.match((await rig.event('connection.signal')).info.type, /^fax/);
});

t.test('a call that is joined as it is placed gives ringing, then early media, then the answer', async (t) => {
  const rig = await ccxmlRig(t, { go: '<createcall dest="event$.to" joinid="calls[0]"/>' });
  const [caller, callee] = [await rig.caller(), await rig.phone()];
  const level = (hertz) => levelAt(caller.media.heard.subarray(-1600), hertz);
  await rig.send('go', { to: callee.uri });
  const invite = await callee.respond(180);
  await rig.clock.advance(500);
  t.ok(level(440) > -22, 'ringing');
  callee.sip.respond(invite, 183, { body: callee.sdp });
  await rig.clock.advance(100);
  t.same((await rig.whoHearsWhom(caller, callee))[0], [1]);
  t.ok(level(440) < -50, 'no more ringing');
  t.same(rig.names(/joined/), []);
  callee.sip.respond(invite, 200, { body: callee.sdp });
  await rig.event('conference.joined');
  t.same(rig.names().slice(-2), ['connection.connected', 'conference.joined']);
  t.same(await rig.whoHearsWhom(caller, callee), [[1], [0]]);
});

for (const [direction, heard] of [
  ['callreceive', [[], [0]]],
  ['calltransmit', [[1], []]],
]) {
  t.test(`joindirection ${direction} bridges one way`, async (t) => {
    const rig = await ccxmlRig(t, {
      go: `<createcall dest="event$.to" joinid="calls[0]" joindirection="'${direction}'"/>`,
    });
    const [caller, callee] = [await rig.caller(), await rig.phone()];
    await rig.send('go', { to: callee.uri });
    await callee.answer();
    t.same(await rig.whoHearsWhom(caller, callee), heard);
  });
}
