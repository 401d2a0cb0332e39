// <createconference>, <destroyconference>, and joining one.
import t from 'tap';
import { join, keyHertz, keyTone, levelAt, silence, sines, wav } from '../support/audio.js';
import { ccxmlRig } from '../support/ccxml.js';

const QUIET = 'entertone="false" exittone="false"';
const NUMBER = `event$.connection.local.match(/\\d+/)[0]`;

/** Each call has its own session, and joins the conference that is named for the number it dialled. */
const meeting = (t, attributes = QUIET, handlers = {}, options = {}) =>
  ccxmlRig(
    t,
    {
      'connection.connected': `<createconference conferenceid="a" confname="${NUMBER}"/>`,
      'conference.created': `<join id1="calls[0]" id2="a" ${attributes}/>`,
      destroy: '<destroyconference conferenceid="a"/>',
      ...handlers,
    },
    options,
  );
const loudest = ({ media }, hertz) => Math.max(...media.packets.map(({ samples }) => levelAt(samples, hertz)));

t.test('sessions that give one name share a conference, where each hears all others', async (t) => {
  const rig = await meeting(t);
  const phones = [
    await rig.caller('1'),
    await rig.caller('1', { formats: '8' }),
    await rig.caller('1'),
    await rig.caller('2'),
  ];
  t.same(await rig.whoHearsWhom(...phones), [[1, 2], [0, 2], [0, 1], []]);
  await phones[0].hangUp();
  t.same(await rig.whoHearsWhom(...phones.slice(1)), [[1], [0], []], 'it outlives the session that made it');
  for (const phone of phones.slice(1)) await phone.hangUp();
  await rig.assertNothingLeft();
});

t.test('its events carry its object, which lists only this session’s parties', async (t) => {
  const rig = await meeting(t);
  await rig.caller('1');
  await rig.caller('1');
  const { conferenceid, conference } = await rig.event('conference.created');
  t.same(conference, { conferenceid, objecttype: 'conference', confname: '1', bridges: {} });
  await rig.event('conference.joined');
  const { id1, object1, object2 } = await rig.event('conference.joined');
  t.same([object1.input, object2.conferenceid, object2.bridges], [conferenceid, conferenceid, { [id1]: id1 }]);
});

t.test('conferences with no name are separate', async (t) => {
  const rig = await meeting(t, QUIET, { 'connection.connected': '<createconference conferenceid="a"/>' });
  t.same(await rig.whoHearsWhom(await rig.caller(), await rig.caller()), [[], []]);
});

t.test('a party that joins in half duplex only listens', async (t) => {
  const rig = await meeting(t, `${QUIET} duplex="/:1@/.test(session.connections[calls[0]].local) ? 'full' : 'half'"`, {
    'connection.connected': `<createconference conferenceid="a" confname="'all'"/>`,
  });
  t.same(await rig.whoHearsWhom(await rig.caller('1'), await rig.caller('1'), await rig.caller('2')), [
    [1],
    [0],
    [0, 1],
  ]);
});

t.test('destroyconference takes only this session’s parties out', async (t) => {
  const rig = await meeting(t, QUIET, { 'conference.destroyed': '<destroyconference conferenceid="a"/>' });
  const phones = [await rig.caller(), await rig.caller(), await rig.caller()];
  const { conferenceid } = await rig.event('conference.created');
  await rig.send('destroy');
  t.same(rig.names().slice(-3), ['conference.unjoined', 'conference.destroyed', 'error.conference.destroy']);
  t.has(await rig.event('conference.destroyed'), { conferenceid });
  t.same(await rig.whoHearsWhom(...phones), [[], [2], [1]]);
  await rig.send('destroy');
  t.has(await rig.event('error.semantic'), { tagname: 'destroyconference' });
});

t.test('by default, everyone hears a party enter and leave', async (t) => {
  const rig = await meeting(t, '');
  const first = await rig.caller();
  await rig.clock.advance(1000);
  first.media.packets.length = 0;
  const second = await rig.caller();
  await rig.clock.advance(1000);
  t.same([loudest(first, 880) > -22, loudest(second, 880) > -22, loudest(first, 440) > -30], [true, true, false]);
  await second.hangUp();
  await rig.clock.advance(1000);
  t.ok(loudest(first, 440) > -22);
});

t.test('a tone may be a file, and a missing file gives the usual tone', async (t) => {
  const files = { 'in.wav': wav(sines([1500], 200)) };
  const rig = await meeting(t, `entertone="'in.wav'" exittone="'none.wav'"`, {}, { files });
  const [first, second] = [await rig.caller(), await rig.caller()];
  await rig.clock.advance(1000);
  await second.hangUp();
  await rig.clock.advance(1000);
  t.same(
    [1500, 880, 440].map((hertz) => loudest(first, hertz) > -22),
    [true, false, true],
  );
});

for (const clamped of [true, false]) {
  t.test(`with dtmfclamp ${clamped}, keys are ${clamped ? 'kept from' : 'passed to'} the others`, async (t) => {
    const rig = await meeting(t, `${QUIET} ${clamped ? '' : 'dtmfclamp="false"'}`);
    const inBand = { formats: '0', lines: [] };
    const [byEvent, byTone, listener] = [
      await rig.caller(),
      await rig.caller('1000', inBand),
      await rig.caller('1000', inBand),
    ];
    await rig.clock.advance(100);
    byEvent.media.press('1');
    await rig.clock.advance(500);
    byTone.say(join(silence(100), keyTone('9', 200), silence(300)));
    await rig.clock.advance(1000);
    t.same(
      [...'19'].map((key) => loudest(listener, keyHertz(key)[1]) > -25),
      [!clamped, !clamped],
    );
  });
}

t.test('a conference that is too large is refused, and two cannot be joined', async (t) => {
  const rig = await ccxmlRig(t, {
    'ccxml.loaded': `<createconference conferenceid="c" reservedtalkers="900" reservedlisteners="101"/>
      <createconference conferenceid="a" reservedtalkers="900" reservedlisteners="100" hints="{}"/>
      <createconference conferenceid="b"/><join id1="a" id2="b"/>
      <createconference conferenceid="d" reservedtalkers="-1"/>`,
  });
  await rig.start();
  t.has(await rig.event('error.conference.create'), { reason: 'a conference has at most 1000 parties' });
  t.has(await rig.event('error.conference.join'), { reason: 'two conferences cannot be joined' });
  t.has(await rig.event('error.semantic'), { reason: 'reservedtalkers must be a whole number' });
  t.equal(rig.names(/conference.created/).length, 2);
});

t.test('a call may be placed straight into a conference', async (t) => {
  const rig = await meeting(t, QUIET, {
    invite: '<createcall dest="event$.to" joinid="a"/>',
    'connection.connected': `<if cond="!a"><createconference conferenceid="a"/></if>`,
  });
  const [host, guest] = [await rig.caller(), await rig.phone()];
  await rig.send('invite', { to: guest.uri });
  await guest.answer();
  t.same(await rig.whoHearsWhom(host, guest), [[1], [0]]);
});
