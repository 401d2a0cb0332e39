// The messages, field by field as Twilio describes them, and what is done with wrong ones.
import t from 'tap';
import { noise, payloadOf } from '../support/agent.js';
import { timelineOf } from '../support/timelines.js';
import { control, streamRig } from './rig.js';

t.test('a stream has the published messages, from connected to stop', async (t) => {
  const rig = await streamRig(t, ({ url }) => ({
    'app.ccxml': control(
      `<var name="account" expr="42"/><var name="cart" expr="['a']"/><dialogstart src="'${url}'" parameters="account cart"/>`,
    ),
  }));
  const { phone, call } = await rig.streamingCaller();
  await rig.pass(200);
  phone.media.press('*');
  call.mark('a "name"');
  await rig.pass(40);
  await phone.hangUp();
  await rig.untilReal(() => call.closedWith);

  const [connected, start, ...rest] = call.messages;
  const { streamSid, accountSid, callSid } = start.start;
  const numbered = (message) => ({ sequenceNumber: String(call.messages.indexOf(message)), streamSid });
  t.match([streamSid, accountSid, callSid], [/^MZ[\da-f]{32}$/, /^AC[\da-f]{32}$/, /^CA[\da-f]{32}$/]);
  t.strictSame(connected, { event: 'connected', protocol: 'Call', version: '1.0.0' });
  const bodies = {
    start: {
      ...{ accountSid, streamSid, callSid, tracks: ['inbound'] },
      mediaFormat: { encoding: 'audio/x-mulaw', sampleRate: 8000, channels: 1 },
      customParameters: { account: '42', cart: '["a"]' },
    },
    dtmf: { track: 'inbound_track', digit: '*' },
    mark: { name: 'a "name"' },
    stop: { accountSid, callSid },
  };
  for (const [event, body] of Object.entries(bodies))
    t.strictSame(call.all(event), [{ event, [event]: body, ...numbered(call.all(event)[0]) }], event);
  const payload = Buffer.alloc(160, 0xff).toString('base64');
  const media = { track: 'inbound', chunk: '3', timestamp: '40', payload };
  t.strictSame(rest[2], { event: 'media', media, ...numbered(rest[2]) });
  t.equal(rest.at(-1).event, 'stop');
  t.equal(call.closedWith, 1000);
  await rig.assertNothingLeft();
});

t.test('credentials go to the agent as headers, and to no log', async (t) => {
  const rig = await streamRig(t, ({ host }) => ({
    'app.ccxml': control(
      `<dialogstart src="'ws://me:hush%401@${host}/talk?key=hush2#x'" hints="({ headers: { 'X-Key': 'hush3' } })"/>`,
    ),
  }));
  const { call } = await rig.streamingCaller();
  t.equal(call.request.url, '/talk?key=hush2');
  t.has(call.request.headers, { authorization: `Basic ${btoa('me:hush@1')}`, 'x-key': 'hush3' });
  call.socket.terminate();
  await rig.untilReal(() => rig.written().length > 0);
  t.match(rig.problems(), [/\/talk: the connection to the agent was lost/]);
  t.notMatch(JSON.stringify([rig.entries, timelineOf(rig), call.messages]), /hush/);
});

t.test('a message that makes no sense is ignored, with one warning for its kind', async (t) => {
  const rig = await streamRig(t);
  const { phone, call } = await rig.streamingCaller();
  for (const text of ['{', 'null', '[]', Buffer.from([0xff, 0]), '{"event":"dance"}', '{"event":"media"}'])
    call.socket.send(text);
  call.send('media', { payload: 'not base64!' });
  call.send('mark', {});
  call.mark('x'.repeat(1001));
  const audio = noise(800);
  call.play(audio);
  await rig.pass(200);
  t.ok(payloadOf(phone.media).includes(audio));
  t.match(rig.problems(), [/not a JSON object/, /event other than/, /no base64/, /no mark.name/, /over 1000 char/]);
  t.equal(rig.problems().length, 5);
});

t.test('an agent that goes past a limit ends its own stream, and no other', async (t) => {
  const rig = await streamRig(t);
  const bystander = await rig.streamingCaller();
  const excesses = {
    'over 10 minutes ahead': (call) => call.play(Buffer.alloc(8000 * 601), 1 << 20),
    'a message of over 8 MB': (call) => call.socket.send(Buffer.alloc((8 << 20) + 1)),
    'over 10000 marks': (call) => {
      call.play(noise(160));
      for (let count = 0; count <= 10_000; count++) call.mark('again');
    },
  };
  for (const [problem, exceed] of Object.entries(excesses)) {
    const { call } = await rig.streamingCaller();
    const before = rig.written().length;
    exceed(call);
    await rig.untilReal(() => rig.written().length > before && call.closedWith);
    t.match(rig.written().at(-1), new RegExp(`^error.dialog .*${problem}`));
  }
  const audio = noise(800);
  bystander.call.play(audio);
  await rig.pass(200);
  t.ok(payloadOf(bystander.phone.media).includes(audio));
});
