// What a dialog knows of its call and does to it: RFC 5552, the header functions, and transfers.
import t from 'tap';
import { levelAt, sines, wav } from '../support/audio.js';
import { json, log } from '../support/dialogs.js';
import { gatewayRig } from '../support/gateway-rig.js';
import { vxml } from '../support/simulated-call.js';
import { webServer } from '../support/web-server.js';

async function dialUri(rig, uri, headers) {
  const phone = await rig.phone({ formats: '8 101' });
  phone.call = phone.sip.call(uri);
  return Object.assign(phone, { response: await phone.invite(headers) });
}

t.test('the session variables are those of RFC 5552', async (t) => {
  const content = `<form><block>${json('connection')}${log('[connection.protocol.sip.requesturi, connection.originator === connection.remote, telephone.ani]')}
    <assign name="session.connection" expr="1"/></block><error>${log('_event')}</error></form>`;
  const rig = await gatewayRig(t, { 'app.vxml': vxml(content) });
  const uri = 'sip:1000@127.0.0.1;Mine=a%2520b;aai=%7b%22x%22:1%7d;ccxml=%5b1%5d';
  const phone = await dialUri(rig, uri, { To: '<sip:sales@example.test>', 'X-A': ['1', '2'] });
  await rig.untilWritten('error.semantic');
  const [variables, others] = rig.written();
  t.has(JSON.parse(variables), {
    local: { uri: 'sip:sales@example.test' },
    remote: { uri: `sip:caller@${phone.sip.host}` },
    aai: { x: 1 },
    ccxml: [1],
    protocol: {
      name: 'sip',
      version: '2.0',
      sip: {
        headers: { 'call-id': phone.call.id, 'x-a': '1, 2' },
        requesturi: { mine: 'a%20b', aai: { x: 1 } },
        media: [{ type: 'audio', direction: 'sendrecv', format: [{ name: 'audio/PCMA', rate: '8000' }] }],
      },
    },
  });
  t.equal(others, `${uri},true,caller`);
});

t.test('the Reason of a BYE is the hang-up’s message', async (t) => {
  const rig = await gatewayRig(t, {
    'app.vxml': vxml(`<catch>${log('_message')}</catch><form><field name="x" type="boolean">Ask</field></form>`),
  });
  const phone = await rig.caller();
  await phone.untilHeard('Ask');
  await phone.hangUp({ Reason: 'Q.850;cause=16' });
  t.ok(await rig.untilWritten('Q.850;cause=16'));
});

t.test('a request URI may name a document, at a listed origin only', async (t) => {
  const page = vxml(`<form><block>${log("'named'")}</block></form>`);
  const [listed, other] = [await webServer(t, { '/a': page }), await webServer(t, { '/a': page })];
  const rig = await gatewayRig(t, {
    'app.vxml': vxml('<form/>'),
    'tipring.yaml': `application: app.vxml\nvoicexmlOrigins: ${listed.origin}`,
  });
  const dial = async (parameters) => (await dialUri(rig, `sip:dialog@127.0.0.1;${parameters}`)).response;
  t.equal(
    (await dial(`VoiceXML=${listed.origin}/a%3fq%3d1;method=POST;postbody=x%3d1%26y%3d%2520;maxage=0`)).status,
    200,
  );
  await rig.untilWritten('named');
  t.has(listed.requests, [{ method: 'POST', url: '/a?q=1', body: 'x=1&y=+' }]);
  for (const [parameters, status] of [
    [`voicexml=${other.origin}/a`, 403],
    [`voicexml=${listed.origin}%40${other.origin.slice(7)}/a`, 403],
    [`voicexml=file://${rig.folder}/app.vxml`, 403],
    ['voicexml=app.vxml', 400],
    [`voicexml=${listed.origin}/a;voicexml=${other.origin}/a`, 400],
    [`voicexml=${listed.origin}/a;maxage=soon`, 400],
    [`voicexml=${listed.origin}/a;method=put`, 400],
  ]) {
    t.match(await dial(parameters), { status, text: /Warning: 399 tipring "/ }, parameters);
  }
  t.equal((await dial(`voicexml=${listed.origin}/missing`)).status, 500);
  t.same(other.requests, []);
});

const SET = `<script>setOutboundHeader('X-Old', 1); clearOutboundHeaders(); setOutboundHeader('X-Ticket'); setOutboundHeader('X-New', 'a\\r\\nb: c')</script>`;

for (const [ending, method] of [
  ['<block><exit/></block>', 'BYE'],
  ['<block><disconnect/></block>', 'BYE'],
  ['<transfer dest="sip:desk@127.0.0.1"/>', 'REFER'],
]) {
  t.test(`headers that a dialog sets go out with ${ending}`, async (t) => {
    const reads = json(
      "[getInboundHeader('x-ticket').value, getInboundHeader('none'), setOutboundHeader('none'), setOutboundHeader('a b', 1), printObject({ a: 1 })]",
    );
    const rig = await gatewayRig(t, { 'app.vxml': vxml(`<form><block>${SET}${reads}</block>${ending}</form>`) });
    const phone = await dialUri(rig, 'sip:1000@127.0.0.1', { 'X-Ticket': '42' });
    const request = await phone.call.request(method);
    t.same(['X-Old', 'X-Ticket', 'X-New', 'b'].map(request.header), [undefined, '42', 'a b: c', undefined]);
    t.same(JSON.parse(rig.written()[0]), ['42', null, null, null, '{"a":1}']);
  });
}

async function bridging(t, attributes = '') {
  const content = `<catch>${log('_event')}<exit/></catch><form><transfer name="x" type="bridge" dest="sip:desk@127.0.0.1:5070" ${attributes}>
    <filled>${log('[x, Math.round(x$.duration)]')}</filled></transfer></form>`;
  const rig = await gatewayRig(t, { 'app.vxml': vxml(content), 'hold.wav': wav(sines([1500], 20_000)) });
  const callee = await rig.phone({ port: 5070 });
  return { rig, callee, caller: await rig.caller() };
}

t.test('transferaudio plays until the answer, and the duration counts from there', async (t) => {
  const { rig, caller, callee } = await bridging(t, 'transferaudio="hold.wav"');
  const levels = () => [1500, 440].map((hertz) => levelAt(caller.media.heard.subarray(-1600), hertz) > -25);
  const invite = await callee.respond(180);
  await rig.clock.advance(5000);
  t.same(levels(), [true, false]);
  callee.sip.respond(invite, 200, { body: callee.sdp });
  callee.call = callee.sip.dialogOf(invite);
  await rig.clock.advance(1200);
  t.same(
    [await rig.whoHearsWhom(caller, callee), levels()],
    [
      [[1], [0]],
      [false, false],
    ],
  );
  await callee.hangUp();
  await caller.untilHungUpOn();
  t.same(rig.written(), ['far_end_disconnect,2']);
});

for (const [status, headers, outcome] of [
  [503, { Reason: 'Q.850;cause=34' }, 'network_busy,0'],
  [503, {}, 'error.connection.noresource'],
  [405, {}, 'error.unsupported.transfer.bridge'],
]) {
  t.test(`a bridge that gets ${status} ${Object.values(headers)} ends in ${outcome}`, async (t) => {
    const { rig, callee } = await bridging(t);
    await callee.respond(status, { headers });
    t.ok(await rig.untilWritten(outcome));
  });
}

t.test('a bridge that gets no response at all ends in network_busy', async (t) => {
  t.ok(await (await bridging(t, 'connecttimeout="60s"')).rig.untilWritten('network_busy,0'));
});
