// What a trunk's settings do to a call's media.
import t from 'tap';
import { silence } from '../support/audio.js';
import { gatewayRig } from '../support/gateway-rig.js';
import { RtpPeer } from '../support/rtp-peer.js';

const ANSWER =
  '<ccxml version="1.0" xmlns="http://www.w3.org/2002/09/ccxml"><eventprocessor><transition event="connection.alerting"><accept/></transition></eventprocessor></ccxml>';
const rigWith = (t, settings) =>
  gatewayRig(t, {
    'app.ccxml': ANSWER,
    'tipring.yaml': `application: app.ccxml\ntrunks: {a: {allow: 127.0.0.0/8, ${settings}}}`,
  });

t.test('a call whose media stops is ended, and its loss and jitter are logged', async (t) => {
  const rig = await rigWith(t, 'mediaTimeout: 5s');
  const phone = await rig.caller();
  let count = 0;
  rig.network.delays = (datagram, from) =>
    from.port === phone.media.address.port && datagram.length > 100 && ++count % 10 === 5 ? [] : [0];
  phone.say(silence(6000));
  const bye = await phone.untilHungUpOn();
  t.ok(Math.abs(bye.time - 11_000) < 100, `after ${bye.time} ms`);
  t.match(bye.header('Reason'), /no media came for 5 s/);
  await rig.assertNothingLeft();
  t.has(rig.entries.at(-1).rtp, { packetsReceived: 270, packetsLost: 30, jitter: 0 });
});

for (const direction of ['sendonly', 'inactive']) {
  t.test(`there is no media timeout while the call is held by ${direction}`, async (t) => {
    const rig = await rigWith(t, 'mediaTimeout: 2s');
    const phone = await rig.caller();
    await phone.call.invite({ body: `${phone.sdp}a=${direction}\r\n` });
    await rig.clock.advance(10_000);
    const resumed = await phone.call.invite({ body: phone.sdp });
    t.ok(Math.abs((await phone.untilHungUpOn()).time - resumed.time - 2000) < 100);
  });
}

for (const latch of [true, false]) {
  t.test(`with latch: ${latch}, we send to ${latch ? 'where the RTP comes from' : 'the SDP address'}`, async (t) => {
    const rig = await rigWith(t, `latch: ${latch}`);
    const phone = await rig.caller();
    const source = Object.assign(await RtpPeer.open(rig.network, rig.clock), { target: phone.media.target });
    source.sendAudio(silence(20));
    await rig.clock.advance(100);
    phone.media.packets.length = 0;
    await rig.clock.advance(100);
    t.same([source.packets.length > 0, phone.media.packets.length > 0], [latch, !latch]);
  });
}

t.test('a caller who is kept waiting hears ringing', async (t) => {
  const rig = await gatewayRig(t, { 'app.ccxml': ANSWER.replace('<accept/>', '') });
  const { sip, sdp } = await rig.phone();
  const call = sip.call();
  t.has(await call.response(call.send('INVITE', { body: sdp }), 101), { status: 180, time: 500 });
});
