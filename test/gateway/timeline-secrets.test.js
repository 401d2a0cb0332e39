// What a call's timeline must never show.
import t from 'tap';
import { Secrets } from '../../dist/runtime/secrets.js';
import { maskMessage } from '../../dist/sip/message/masking.js';
import { ccxmlRig } from '../support/ccxml.js';
import { gatewayRig } from '../support/gateway-rig.js';
import { vxml } from '../support/simulated-call.js';
import { speechRig, spoken } from '../support/speech-rig.js';
import { callsOf, textsOf, timelineOf } from '../support/timelines.js';

const SECRET = '<property name="tipring.secret" value="true"/>';
const digits = (name, length, content = '') =>
  `<field name="${name}" type="digits?length=${length}">${content}</field>`;
const done = `<block><log expr="'done'"/></block>${digits('last', 9)}`;
const form = (content) => ({ 'app.vxml': vxml(`<form>${content}${done}</form>`) });
const info = (key) => ({
  body: `Signal=${key}\r\nDuration=100\r\n`,
  headers: { 'Content-Type': 'application/dtmf-relay' },
});

async function type(rig, phone, keys) {
  await rig.clock.advance(2500);
  for (const key of keys) await phone.call.ask('INFO', info(key));
  await rig.clock.advance(100);
}

/** The digits in all that the caller heard and did. */
const digitsShown = (timeline) =>
  ['key', 'barge-in', 'recognition', 'prompt', 'log']
    .flatMap((kind) => textsOf(timeline, kind))
    .join()
    .replace(/\D/g, '');

t.test('of keys typed ahead, only those that answer an open question are shown', async (t) => {
  const rig = await gatewayRig(t, form(digits('menu', 1) + digits('pin', 4, SECRET) + digits('a', 1) + digits('b', 1)));
  const phone = await rig.caller();
  await type(rig, phone, '173956');
  await type(rig, phone, '2');
  await rig.untilWritten('done');
  const timeline = timelineOf(rig);
  // The 6 came with no pause, so it may be the rest of a longer PIN.
  t.same(textsOf(timeline, 'recognition'), ['match: keys 1', 'match: keys ***', 'match: keys ***', 'match: keys 2']);
  t.equal(digitsShown(timeline), '12');
  t.equal(textsOf(timeline, 'key').length, 7);
  const infos = timeline.filter(({ text }) => text.startsWith('INFO'));
  t.same([...new Set(infos.map(({ message }) => message.split('\r\n\r\n')[1]))], ['***']);
});

t.test('keys that match nothing are not shown, and nor is half a secret at a hang-up', async (t) => {
  const quiet = '<nomatch><reprompt/></nomatch>';
  const rig = await gatewayRig(t, form(digits('open', 2, quiet) + digits('pin', 4, SECRET + quiet)));
  const phone = await rig.caller();
  for (const keys of ['7#', '12', '739#', '73']) await type(rig, phone, keys);
  await phone.hangUp();
  await rig.clock.advance(100);
  t.same(textsOf(timelineOf(rig), 'recognition'), ['no match: keys ***', 'match: keys 12', 'no match: keys ***']);
  t.equal(digitsShown(timelineOf(rig)), '12');
});

t.test('a secret that is read back is masked, be it whole, in part, in words or in files', async (t) => {
  const readBack = `<block><log expr="'PIN ' + pin"/><log expr="'x'.repeat(498) + pin"/>
    <prompt>Whole <say-as interpret-as="digits"><value expr="pin"/></say-as></prompt>
    <prompt>Ending <value expr="pin.slice(2)"/></prompt>
    <prompt>Words <value expr="pin == 7395 ? 'seven three nine five' : ''"/></prompt>
    <prompt>File <audio expr="pin[0] + '.wav'">gone</audio></prompt></block>`;
  const rig = await gatewayRig(t, form(digits('pin', 4, SECRET) + readBack));
  await type(rig, await rig.caller(), '7395');
  await rig.clock.until(() => textsOf(timelineOf(rig), 'prompt').length === 4);
  t.same(textsOf(timelineOf(rig), 'prompt'), ['Whole ***', 'Ending ***', 'Words *** *** *** ***', 'File [***.wav]']);
  t.equal(digitsShown(timelineOf(rig)), '');
});

t.test('a spoken secret is masked, and its confidence is not', async (t) => {
  const field = `<field name="word">${SECRET}<option>red</option><option>blue</option></field>`;
  const rig = await speechRig(t, form(`${field}<block>You said <value expr="word"/></block>`)['app.vxml']);
  const phone = await rig.caller();
  await rig.clock.advance(1000);
  phone.say(spoken('blue'));
  await rig.clock.until(() => textsOf(timelineOf(rig), 'prompt').length > 0);
  t.same(textsOf(timelineOf(rig), 'recognition'), ['match: speech ***, confidence 0.90']);
  t.notMatch(JSON.stringify(timelineOf(rig)), /blue/);
});

t.test("a secret stays out of the session's other calls, and so do keys that cross a bridge", async (t) => {
  const handlers = {
    'connection.connected': `<if cond="!a"><assign name="a" expr="1"/><dialogstart src="'pin.vxml'"/>
      <else/><log expr="'PIN ' + b"/></if>`,
    'dialog.exit': '<assign name="b" expr="event$.values.pin"/>',
    dial: `<createcall dest="event$.to.replace('phone', '99' + b)" aai="'pin=' + b" joinid="calls[0]"/>`,
  };
  const files = { 'pin.vxml': vxml(`<form>${digits('pin', 6, SECRET)}<block><exit namelist="pin"/></block></form>`) };
  const rig = await ccxmlRig(t, handlers, { files });
  const [caller, callee] = [await rig.caller(), await rig.phone({ formats: '0' })];
  await type(rig, caller, '739586');
  await rig.event('dialog.exit');
  await rig.send('dial', { to: callee.uri });
  const aai = Buffer.from('pin=739586').toString('hex');
  t.match((await callee.answer()).header('User-to-User'), aai);
  await rig.untilWritten('PIN ***');
  await type(rig, caller, '8');
  const everything = JSON.stringify([callsOf(rig), timelineOf(rig, '1000'), timelineOf(rig, '99***'), rig.entries]);
  t.notMatch(everything, new RegExp(`739586|${aai}|Signal=`));
  t.ok(textsOf(timelineOf(rig, '99***'), 'log').includes('PIN ***'));
  t.same([...new Set(textsOf(timelineOf(rig, '1000'), 'key'))], ['a key by SIP INFO']);
});

t.test('credentials and keys are masked however a message is written', async (t) => {
  const masked = (...lines) => maskMessage(lines.join('\r\n'));
  for (const lines of [
    ['REGISTER sip:x SIP/2.0', 'Authorization: Digest username="me", nonce="n", response="HIDDEN"', '', ''],
    ['INVITE sip:x SIP/2.0', 'proxy-AUTHORIZATION :Digest\r\n\tresponse=HIDDEN', '', ''],
    ['INVITE sip:x SIP/2.0\nAuthorization: Basic HIDDEN\n\n'],
    ['INVITE sip:x SIP/2.0', 'Authorization: HIDDEN'],
    ['SIP/2.0 200 OK', 'Authentication-Info: rspauth="HIDDEN"', '', ''],
    ['INVITE sip:me:HIDDEN@x;voicexml=http://me:HIDDEN@y/ SIP/2.0', 'f: <sips:me:HIDDEN@x>', '', ''],
    ['SIP/2.0 200 OK', 'c: application/sdp', '', 'a=crypto:1 X inline:HIDDEN|2^20|1:4;INLINE:HIDDEN', 'k=clear:HIDDEN'],
    ['INVITE sip:x SIP/2.0', 'Content-Type: multipart/mixed', '', '--b', '', 'a=crypto:1 X inline:HIDDEN'],
    ['INVITE sip:x SIP/2.0', 'a=crypto:1 X inline:HIDDEN'],
    ['\r\nINFO sip:x SIP/2.0', 'Content-Type: text/plain', '', 'HIDDEN'],
    ['NOTIFY sip:x SIP/2.0', 'Content-Type: application/kpml-response+xml', '', '<kpml digits="HIDDEN"/>'],
    ['BYE sip:x SIP/2.0', 'Content-Type: application/x-www-form-urlencoded', '', 'a=HIDDEN&b=HIDDEN'],
  ])
    t.notMatch(masked(...lines), /HIDDEN/, lines.join(' ').replace(/\s+/g, ' '));
  t.equal(masked('INFO sip:x SIP/2.0', 'l: 9', '', 'Signal=10'), 'INFO sip:x SIP/2.0\r\nl: 3\r\n\r\n***');
});

t.test('a secret is not given away by masks in what no application wrote', async (t) => {
  const secrets = new Secrets();
  secrets.add('5060');
  const head = 'BYE sip:a@x:5060 SIP/2.0\r\nVia: SIP/2.0/UDP x:5060\r\nTo: <sip:a@x:5060>\r\nCSeq: 5060 BYE\r\n';
  t.equal(maskMessage(`${head}X-Pin: 5060\r\n\r\n`, secrets), `${head}X-Pin: ***\r\n\r\n`);
});
