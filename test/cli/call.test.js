import { readFileSync } from 'node:fs';
import t from 'tap';
import { systemClock } from '../../dist/runtime/clock.js';
import { systemNetwork } from '../../dist/runtime/network.js';
import { isSilent, samplesOf } from '../support/audio.js';
import { demoPromptsIn } from '../support/demo.js';
import { serve, tipring } from '../support/processes.js';
import { RtpPeer } from '../support/rtp-peer.js';
import { vxml } from '../support/simulated-call.js';
import { SipPeer, sdp } from '../support/sip-peer.js';

t.jobs = 4;

function call(t, args, input) {
  const caller = tipring(t, ['call', ...args]);
  caller.process.stdin.end(input);
  return caller;
}

t.test('the test call that serve prints hears the whole demo', async (t) => {
  const gateway = await serve(t);
  const [, input, target] = /printf '(.*)' \| npx tipring call (\S+) --save/.exec(gateway.stdout);
  const file = `${t.testdir()}/heard.wav`;
  const caller = call(t, [target, '--json', '--save', file], input.replaceAll('\\n', '\n'));
  t.equal(await caller.exited, 0);
  t.same(caller.stdout.trim().split('\n').map(JSON.parse), [
    { event: 'listening' },
    { event: 'listening' },
    { event: 'ended' },
  ]);
  t.same(await demoPromptsIn(samplesOf(readFileSync(file))), ['menu', 'readBack', 'goodbye']);
});

t.test('a document is talked to in JSON, with its secrets masked, until the input ends', async (t) => {
  const app = vxml(`<form><noinput>Speak up.</noinput>
    <field name="city">Which city?<grammar>new york | boston</grammar></field>
    <field name="pin" type="digits"><property name="tipring.secret" value="true"/>Pin for <value expr="city"/>?</field>
    <field type="boolean">Is it <value expr="pin"/>?</field>
    <catch event="connection.disconnect.hangup"><log expr="'Left with ' + pin"/></catch></form>`);
  const input = 'silence\r\nsay new york\r\npress 9876#\r\n';
  const caller = call(t, [`${t.testdir({ 'app.vxml': app })}/app.vxml`, '--json'], input);
  const turn = (text) => [{ event: 'prompt', text }, { event: 'listening' }];
  t.same([await caller.exited, caller.stderr], [0, '']);
  t.same(caller.stdout.trim().split('\n').map(JSON.parse), [
    ...['Which city?', 'Speak up.', 'Pin for new york?', 'Is it ***?'].flatMap(turn),
    { event: 'log', text: 'Left with ***' },
    { event: 'ended' },
  ]);
});

t.test('keys go by each method, and the end of input hangs up', async (t) => {
  const app = vxml(
    '<form id="a"><field name="x" type="digits">Go<filled><log expr="x"/><goto next="#a"/></filled></field></form>',
  );
  const gateway = await serve(t, [`${t.testdir({ 'app.vxml': app })}/app.vxml`]);
  const entries = { rfc4733: '1190', inband: '2290', info: '3390' };
  const callers = Object.entries(entries).map(([method, digits]) =>
    call(t, [gateway.uri, '--dtmf', method], `\r\nPRESS ${digits}#\r\n`),
  );
  t.same(await Promise.all(callers.map(({ exited }) => exited)), [0, 0, 0]);
  for (const digits of Object.values(entries)) await t.resolves(gateway.printed(new RegExp(`"msg":"${digits}"`)));
  t.match(callers[0].stdout, /Hung up\.\n$/);
});

t.test('say speaks to the other side, and a line that makes no sense hangs up', async (t) => {
  const [phone, media] = [
    await SipPeer.open(systemNetwork, systemClock),
    await RtpPeer.open(systemNetwork, systemClock),
  ];
  t.teardown(() => [phone.close(), media.close()]);
  const caller = call(t, [`sip:x@${phone.host}`], 'say hello\ndance\n');
  phone.respond(await phone.request('INVITE'), 200, { body: sdp(media.address) });
  phone.respond(await phone.request('BYE'), 200);
  t.equal(await caller.exited, 1);
  t.match(caller.stderr, /"dance" is not one of: press KEYS/);
  t.ok(media.packets.filter(({ samples }) => !isSilent(samples)).length > 15);
});

t.test('a call that cannot be made gives one line and a failing exit', async (t) => {
  const phone = await SipPeer.open(systemNetwork, systemClock);
  t.teardown(() => phone.close());
  phone.onMessage = (message) => message.startLine.startsWith('INVITE sip:busy') && phone.respond(message, 486);
  const cases = [
    [[`sip:busy@${phone.host}`], /failed: 486 Reason\.\n$/],
    [[`sip:mute@${phone.host}`, '--timeout=0.2'], /failed: no answer within 0\.2 s\.\n$/],
    [[`sip:mute@${phone.host}`, '--timeout=200ms'], /failed: no answer within 0\.2 s\.\n$/],
    [[`sip:mute@${phone.host}`, '--timeout=0'], /--timeout takes a time above zero/],
    [[`sip:mute@${phone.host}`, '--timeout=soon'], /Give a time such as 90s/],
    [['sip:'], /"sip:" is not a SIP address/],
    [[`sip:x@${phone.host}`, '--save', `${t.testdir()}/no/such.wav`], /Cannot save the call/],
  ];
  for (const [args, line] of cases) {
    const caller = call(t, [...args, '--engine=wasm'], '');
    t.equal(await caller.exited, 1);
    t.match(caller.stderr, line);
    t.equal(caller.stderr.split('\n').length, 2);
  }
});
