// <join> and <unjoin> between connections, judged by the audio.
import t from 'tap';
import { join, keyHertz, keyTone, levelAt, silence } from '../support/audio.js';
import { ccxmlRig } from '../support/ccxml.js';

const HANDLERS = {
  join: '<join id1="calls[event$.one]" id2="calls[event$.two]" duplex="event$.duplex"/>',
  unjoin: '<unjoin id1="calls[event$.one]" id2="calls[event$.two]"/>',
};

async function callers(t, formats, { handlers, files } = {}) {
  const rig = await ccxmlRig(t, { ...HANDLERS, ...handlers }, { shared: true, files });
  const [phones, ids] = [[], []];
  for (const format of formats) {
    phones.push(await rig.caller('1000', format));
    ids.push((await rig.event('connection.connected')).connectionid);
  }
  return Object.assign(rig, {
    phones,
    ids,
    join: (one, two, duplex) => rig.send('join', { one, two, duplex }),
    unjoin: (one, two) => rig.send('unjoin', { one, two }),
    hearing: () => rig.whoHearsWhom(...phones),
  });
}

t.test('joined calls hear each other across µ-law and A-law, until they are unjoined', async (t) => {
  const rig = await callers(t, [{}, { formats: '8 101' }, {}]);
  const [id1, id2] = rig.ids;
  t.same(await rig.hearing(), [[], [], []]);
  await rig.join(0, 1);
  t.has(await rig.event('conference.joined'), {
    id1,
    id2,
    object1: { connectionid: id1, input: id2, outputs: [id2] },
    object2: { connectionid: id2, input: id1, outputs: [id1] },
  });
  t.same(await rig.hearing(), [[1], [0], []]);
  await rig.unjoin(1, 0);
  const { object1, object2, ...unjoined } = await rig.event('conference.unjoined');
  t.has(unjoined, { id1: id2, id2: id1 });
  t.same([object1.input, object2.outputs], [undefined, []]);
  t.same(await rig.hearing(), [[], [], []]);
});

t.test('in half duplex the first hears the second, and a new join replaces the old', async (t) => {
  const rig = await callers(t, [{}, {}]);
  await rig.join(0, 1, 'half');
  t.same(await rig.hearing(), [[1], []]);
  await rig.join(1, 0, 'half');
  t.same(await rig.hearing(), [[], [0]]);
  await rig.join(0, 1, 'FULL');
  t.same(await rig.hearing(), [[1], [0]]);
});

t.test('many may listen to one, and each listens to only one', async (t) => {
  const rig = await callers(t, [{}, {}, {}]);
  await rig.join(0, 1);
  await rig.join(2, 0, 'half');
  t.same(await rig.hearing(), [[1], [0], [0]]);
  await rig.join(0, 2);
  t.same(await rig.hearing(), [[2], [0], [0]]);
});

t.test('a hang-up takes the bridge down, and the other call stays', async (t) => {
  const rig = await callers(t, [{}, {}]);
  await rig.join(0, 1);
  await rig.phones[1].hangUp();
  await rig.clock.advance(100);
  t.same(rig.names().slice(-2), ['conference.unjoined', 'connection.disconnected']);
  t.notOk(rig.phones[0].hungUpOn);
});

t.test('a bridge that cannot be made, or is not there, is an error event', async (t) => {
  const rig = await callers(t, [{}, {}]);
  const [id1, id2] = rig.ids;
  await rig.join(0, 0);
  t.has(await rig.event('error.conference.join'), { id1, id2: id1, reason: 'a party cannot be joined to itself' });
  await rig.unjoin(0, 1);
  t.has(await rig.event('error.conference.unjoin'), { id1, id2, reason: 'they are not joined' });
  await rig.join(0, 5);
  t.has(await rig.event('error.semantic'), { tagname: 'join', reason: 'id2 is undefined' });
  await rig.join(0, 1, 'quarter');
  t.has(await rig.event('error.semantic'), { reason: 'duplex must be one of: full, half' });
  t.same(await rig.hearing(), [[], []]);
});

t.test('the gain and tone attributes are checked, and change nothing', async (t) => {
  const go =
    '<join id1="calls[0]" id2="calls[1]" autoinputgain="event$.on" autooutputgain="false" toneclamp="true" hints="{}"/>';
  const rig = await callers(t, [{}, {}], { handlers: { go } });
  await rig.send('go', { on: 'loud' });
  t.match((await rig.event('error.semantic')).reason, /^autoinputgain must be/);
  await rig.send('go', { on: true });
  t.same(await rig.hearing(), [[1], [0]]);
});

const METHODS = {
  'RFC 4733': {
    format: { formats: '8 96', lines: ['a=rtpmap:96 telephone-event/8000'] },
    press: ({ media }, key) => media.press(key, 96),
    got: ({ media }) => {
      const events = media.packets.filter(({ payloadType }) => payloadType === 96);
      return [...new Map(events.map(({ timestamp, payload }) => [timestamp, payload[0]])).values()].join('');
    },
  },
  tones: {
    format: { formats: '0', lines: [] },
    press: (phone, key) => phone.say(join(silence(100), keyTone(key), silence(200))),
    got: ({ media }) => {
      const keyIn = ({ samples }) =>
        [...'0123456789'].find((key) => keyHertz(key).every((hertz) => levelAt(samples, hertz) > -16)) ?? ' ';
      // A detector needs 40 ms, so less is no key.
      return [
        ...media.packets
          .map(keyIn)
          .join('')
          .matchAll(/(\d)\1+/g),
      ]
        .map(([, key]) => key)
        .join('');
    },
  },
  INFO: {
    format: { ip: '127.0.0.2', formats: '0', lines: [] },
    press: ({ call }, key) =>
      call.ask('INFO', {
        body: `Signal=${key}\r\nDuration=100\r\n`,
        headers: { 'Content-Type': 'application/dtmf-relay' },
      }),
    got: ({ sip }) => {
      const requests = sip.received.filter(({ method, status }) => method === 'INFO' && !status);
      return [...new Map(requests.map(({ cseq, body }) => [cseq, /Signal=(.)/.exec(body)[1]])).values()].join('');
    },
  },
};
const TRUNKS = `application: { uri: app.ccxml, session: shared }
trunks:
  plain: { allow: 127.0.0.1 }
  old: { allow: 127.0.0.2, infoKeys: true }`;

for (const [from, sender] of Object.entries(METHODS)) {
  for (const [to, receiver] of Object.entries(METHODS)) {
    t.test(`keys sent as ${from} cross a bridge once, as ${to}`, async (t) => {
      const rig = await callers(t, [sender.format, receiver.format], { files: { 'tipring.yaml': TRUNKS } });
      await rig.join(0, 1);
      for (const key of '559') {
        await sender.press(rig.phones[0], key);
        await rig.clock.advance(500);
      }
      const arrivals = Object.entries(METHODS).map(([name, { got }]) => [name, got(rig.phones[1])]);
      t.same(
        arrivals.filter(([, keys]) => keys),
        [[to, '559']],
      );
      t.equal(sender.got(rig.phones[0]), '', 'none comes back');
    });
  }
}
