import t from 'tap';
import { openSession } from '../../support/speech-server.js';

const TEXT = { 'content-type': 'text/plain' };
const SSML = { 'content-type': 'application/ssml+xml' };
const open = (t) => openSession(t, ['speechsynth']);
const causeOf = ({ headers }) => headers['completion-cause'];

t.test('SSML is spoken in order, with each mark at its time and no hole in the RTP', async (t) => {
  const { ask, event, voice, rtp, clock } = await open(t);
  voice.delay = 100;
  const ssml =
    '<sub alias="Doctor">Dr</sub> Who<break time="1s"/><mark name="m"/><say-as interpret-as="digits">42</say-as>';
  await ask('SPEAK', SSML, `<speak>${ssml}</speak>`);
  t.match((await event('SPEECH-MARKER')).headers['speech-marker'], /^timestamp=\d+;m$/);
  t.ok(Math.abs(clock.now() - 1500) <= 40);
  t.equal(causeOf(await event('SPEAK-COMPLETE')), '000 normal');
  t.same(voice.transcribe(rtp.heard), ['Doctor Who', '4 2']);
  t.ok(rtp.packets.every(({ time }, index) => time === rtp.packets[0].time + 20 * index));
});

t.test('STOP takes the SPEAK that it names, and the next pending one starts', async (t) => {
  const { ask, event, voice, rtp, clock } = await open(t);
  await ask('SPEAK', TEXT, 'One.');
  t.equal((await ask('SPEAK', TEXT, 'Two. Three.')).state, 'PENDING');
  await clock.advance(100);
  t.equal((await ask('STOP', { 'active-request-id-list': '1' })).headers['active-request-id-list'], '1');
  t.equal((await event('SPEAK-COMPLETE')).id, 2);
  t.same(voice.transcribe(rtp.heard), ['One.—', 'Two.', 'Three.']);
});

t.test('RESUME goes on from where PAUSE stopped', async (t) => {
  const { ask, event, rtp, clock } = await open(t);
  t.equal((await ask('PAUSE')).status, 402);
  await ask('SPEAK', TEXT, 'One.');
  await clock.advance(200);
  await ask('PAUSE');
  await clock.advance(1000);
  const heard = () => rtp.heard.filter((sample) => sample > 100).length / 8;
  t.ok(heard() <= 220);
  await ask('RESUME');
  await event('SPEAK-COMPLETE');
  t.ok(heard() >= 400 && heard() <= 460);
});

t.test('a barge-in ends only a SPEAK that allows it', async (t) => {
  const { ask, event } = await open(t);
  await ask('SET-PARAMS', { 'kill-on-barge-in': 'false' });
  await ask('SPEAK', TEXT, 'One.');
  t.notOk((await ask('BARGE-IN-OCCURRED')).headers['active-request-id-list']);
  await event('SPEAK-COMPLETE');
  await ask('SPEAK', { ...TEXT, 'kill-on-barge-in': 'true' }, 'Two.');
  t.equal((await ask('BARGE-IN-OCCURRED')).headers['active-request-id-list'], '4');
});

t.test('parameters are kept, and each bad request gets its own status', async (t) => {
  const { ask, event } = await open(t);
  await ask('SET-PARAMS', { 'voice-name': 'kal' });
  t.equal((await ask('GET-PARAMS', { 'voice-name': '' })).headers['voice-name'], 'kal');
  t.equal((await ask('SET-PARAMS', { 'kill-on-barge-in': 'maybe' })).status, 404);
  t.equal((await ask('RECOGNIZE')).status, 401);
  t.equal((await ask('STOP', {}, '', 1)).status, 410);
  t.equal((await ask('STOP', { 'channel-identifier': 'other@speechsynth' })).status, 405);
  t.equal((await ask('SPEAK', { 'content-type': 'audio/basic' }, 'x')).status, 408);
  t.equal(causeOf(await ask('SPEAK', SSML, '<speak><p></speak>')), '002 parse-failure');
  await ask('SPEAK', TEXT, 'unspeakable');
  t.equal(causeOf(await event('SPEAK-COMPLETE')), '004 error');
});

t.test('both resources share one port, and a garbled connection ends their session', async (t) => {
  const { ask, event, rtp, stream, server, clock } = await openSession(t, ['speechsynth', 'speechrecog']);
  await ask('SPEAK', TEXT, 'One.');
  await event('SPEAK-COMPLETE');
  t.same(rtp.packets[0].from, rtp.target);
  stream.write(Buffer.from('nonsense\r\n'));
  await clock.advance(10);
  t.equal(server.countSessions(), 0);
});

t.test('an offer of other resources is refused', async (t) => {
  t.equal((await openSession(t, ['recorder'])).status, 488);
});
