// The gateway's side of the browser phone, with a WebSocket client in the browser's place.
import { once } from 'node:events';
import t from 'tap';
import { WebSocket } from 'ws';
import { fromG711, join } from '../support/audio.js';
import { httpRig } from '../support/http-rig.js';
import { eventPayload, rtpPacket } from '../support/rtp-peer.js';
import { Watch } from '../support/watch.js';

const TOKEN = 'sixteen-characters';
const PACKET = rtpPacket({ payload: Buffer.alloc(160, 0xff) });

/** Resolves once the gateway has said something. Rejects if the handshake is refused. */
async function dial(t, rig, { to = '1000', protocols = [], ...options } = {}) {
  const socket = new WebSocket(`${rig.origin}/api/phone?to=${to}`, ['tipring-phone', ...protocols], options);
  t.teardown(() => socket.terminate());
  const phone = Object.assign(new Watch(), { socket, notices: [], packets: [] });
  socket.on('message', (data, binary) => {
    if (binary) phone.packets.push(data);
    else phone.notices.push(JSON.parse(data));
    phone.changed();
  });
  await once(socket, 'message');
  return Object.assign(phone, {
    told: (type) => phone.until(() => phone.notices.find((notice) => notice.type === type)),
    /** Once the answer to a ping is here, each side has had all that the other sent before. */
    flush() {
      socket.ping();
      return once(socket, 'pong');
    },
  });
}

async function connected(t, rig, options) {
  const phone = await dial(t, rig, options);
  await rig.event('connection.connected');
  return phone;
}

/** The virtual clock stands still meanwhile, so no timeout can be the cause. */
async function ending(rig) {
  const [call] = await once(rig.gateway.control.calls, 'ending');
  return call.ending;
}

t.test('a phone hears a dialog and answers it, although no trunk admits loopback', async (t) => {
  const files = {
    'tipring.yaml': 'routes: { "#9": app.ccxml }\ntrunks: { pbx: { allow: 192.0.2.20 } }',
    'ask.vxml': `<vxml version="2.1" xmlns="http://www.w3.org/2001/vxml"><form><field name="key" type="digits?length=1">
      <prompt>Press a key.</prompt><filled><exit namelist="key"/></filled></field></form></vxml>`,
  };
  const rig = await httpRig(
    t,
    { 'connection.connected': `<dialogstart src="'ask.vxml'"/>`, 'dialog.exit': '<exit/>' },
    { files },
  );
  const phone = await connected(t, rig, { to: '%239' });
  for (let second = 0; second < 3; second++) await rig.clock.advance(1000).then(phone.flush);
  const audio = phone.packets.filter((packet) => packet[1] % 128 === 0).map((packet) => fromG711(packet.subarray(12)));
  t.same(rig.voice.transcribe(join(...audio)), ['Press a key.']);

  phone.socket.send(rtpPacket({ payloadType: 101, marker: true, payload: eventPayload('4', 160) }));
  await phone.flush();
  t.same((await rig.event('dialog.exit')).values, { key: '4' });
  await rig.assertNothingLeft();
  t.has(await phone.told('ended'), { reason: 'hung up' });
  const { callId } = await phone.told('trying');
  t.has(rig.gateway.control.calls.list({ text: callId, limit: 1 }).calls, [{ from: 'browser', to: '#9' }]);
});

t.test('a phone is told of ringing and of a refusal', async (t) => {
  const rig = await httpRig(t, {
    'connection.alerting': `<send target="session.id" name="'go'" delay="'2s'"/>`,
    go: `<reject connectionid="calls[0]" reason="'busy'"/>`,
  });
  const phone = await dial(t, rig);
  await rig.clock.advance(3000);
  t.has(await phone.told('ended'), { status: 486 });
  t.same(
    phone.notices.map(({ type }) => type),
    ['trying', 'ringing', 'ended'],
  );
});

const ENDINGS = [
  ['closes its socket', (socket) => socket.close(1000), { by: 'remote', reason: 'hung up' }],
  ['loses its connection', (socket) => socket.terminate(), { by: 'network', reason: 'was lost' }],
  ['sends too large a message', (socket) => socket.send(Buffer.alloc(513)), { by: 'network', reason: 'payload size' }],
  ['sends text', (socket) => socket.send('hello'), { by: 'network', reason: 'other than a packet' }],
  [
    'floods',
    (socket) => Array.from({ length: 1001 }, () => socket.send(PACKET)),
    { by: 'network', reason: 'too many' },
  ],
  ['floods with pings', (socket) => Array.from({ length: 1001 }, () => socket.ping()), { reason: 'too many' }],
];

t.test('a call ends, and no other, when its phone', async (t) => {
  const rig = await httpRig(t, { 'connection.disconnected': '<exit/>' });
  const bystander = await connected(t, rig);
  for (const [name, act, expected] of ENDINGS) {
    act((await connected(t, rig)).socket);
    t.match(await ending(rig), expected, name);
  }
  t.equal(rig.gateway.control.calls.liveCount, 1);

  await rig.clock.advance(10_000);
  bystander.socket.send(PACKET);
  await bystander.flush();
  await rig.clock.advance(14_000);
  t.equal(rig.gateway.control.calls.liveCount, 1, 'a packet keeps a call up');
  await rig.clock.advance(2000);
  t.match(await bystander.told('ended'), { reason: 'nothing came from the phone for 15 s' }, 'falls silent');
  await rig.assertNothingLeft();
});

t.test('the seventeenth phone is refused until one hangs up, and all are while the gateway drains', async (t) => {
  const rig = await httpRig(t);
  const phones = [];
  while (phones.length < 16) phones.push(await connected(t, rig));
  t.match(await (await dial(t, rig)).told('ended'), { status: 503, reason: '16 browser phones' });
  phones[0].socket.close();
  await ending(rig);
  await connected(t, rig);

  void rig.gateway.drain();
  t.match(await (await dial(t, rig)).told('ended'), { status: 503, reason: 'the gateway is stopping' });
  t.equal(rig.gateway.control.calls.liveCount, 16, 'calls in progress go on');
});

t.test('the handshake needs a number, and the token or else our own origin', async (t) => {
  await t.test('with no token', async (t) => {
    const rig = await httpRig(t);
    for (const to of ['', '1000;voicexml=x', '1%0d%0a', '1'.repeat(65)])
      await t.rejects(dial(t, rig, { to }), /400/, to);
    await t.rejects(dial(t, rig, { origin: 'http://example.net' }), /403/);
    await connected(t, rig, { origin: rig.origin });
  });
  await t.test('with one', async (t) => {
    const rig = await httpRig(t, {}, { http: `{ token: ${TOKEN} }` });
    const offering = (token) => ({ protocols: [`bearer.${Buffer.from(token).toString('base64url')}`] });
    await t.rejects(dial(t, rig), /401/);
    await t.rejects(dial(t, rig, offering(`${TOKEN}!`)), /401/);
    t.equal((await connected(t, rig, offering(TOKEN))).socket.protocol, 'tipring-phone', 'the token is not echoed');
  });
});
