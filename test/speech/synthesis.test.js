// Prompts that a speech server speaks, and what the caller hears when it fails.
import t from 'tap';
import { isSilent } from '../support/audio.js';
import { vxml } from '../support/simulated-call.js';
import { speechRig } from '../support/speech-rig.js';

const saying = (content) => vxml(`<form><block><prompt>${content}</prompt></block></form>`);
const asking = (content) =>
  vxml(`<form><field name="x" type="digits?length=1"><property name="inputmodes" value="dtmf"/><prompt>${content}</prompt>
    <filled><log expr="[x, x$.markname]"/></filled></field></form>`);

/** In milliseconds, between the first sound and the last. */
function longestGap({ media }) {
  const times = media.packets.filter(({ samples }) => !isSilent(samples)).map(({ time }) => time);
  return Math.max(...times.slice(1).map((time, index) => time - times[index] - 20));
}

async function heardInAll(rig, phone) {
  await phone.untilHungUpOn();
  await rig.assertNothingLeft();
  return phone.heard;
}

for (const version of [1, 2]) {
  const rigFor = (t, document, options) => speechRig(t, document, { version, ...options });

  t.test(`over MRCPv${version}, each sentence is spoken whole, on one engine`, async (t) => {
    const rig = await rigFor(t, saying('First one. Second one!<break time="100ms"/>Third'));
    t.same(await heardInAll(rig, await rig.caller()), ['A: First one.', 'A: Second one!', 'A: Third']);
    t.same([rig.A.got('SPEAK').length, rig.A.sessions(), rig.problems()], [3, 0, []]);
  });

  t.test(`over MRCPv${version}, a key stops the prompt, and the server is told`, async (t) => {
    const rig = await rigFor(t, asking('First one. Second one. Third one.'));
    const phone = await rig.caller();
    await rig.hearing(phone, 'A: Second one.');
    phone.media.press('7');
    t.same(await heardInAll(rig, phone), ['A: First one.', 'A: Second one.—']);
    t.same([rig.written(), rig.A.got('BARGE-IN-OCCURRED').length, rig.A.got('SPEAK').length], [['7,'], 1, 2]);
  });

  for (const [fault, allowed] of [
    ['kill', 300],
    ['freeze', 1000],
  ]) {
    t.test(`over MRCPv${version}, after a ${fault} the backup goes on from the sentence that was cut`, async (t) => {
      const rig = await rigFor(t, saying('First one. Second one. Third one.'));
      const phone = await rig.caller();
      await rig.hearing(phone, 'A: Second one.');
      rig.A[fault]();
      t.same(await heardInAll(rig, phone), ['A: First one.', 'A: Second one.—', 'B: Second one.', 'B: Third one.']);
      t.ok(longestGap(phone) <= allowed, `a gap of ${longestGap(phone)} ms`);
    });

    t.test(`over MRCPv${version}, a ${fault} before the set-up costs nothing but time`, async (t) => {
      const rig = await rigFor(t, saying('Hello'));
      await rig.clock.advance(100);
      rig.A[fault]();
      t.same(await heardInAll(rig, await rig.caller()), ['B: Hello']);
    });
  }

  t.test(`over MRCPv${version}, speech goes on from the last mark, and each mark is passed once`, async (t) => {
    const rig = await rigFor(t, asking('<mark name="a"/>You owe <mark name="b"/>ten dollars <mark name="c"/>today.'));
    const phone = await rig.caller();
    await rig.hearing(phone, 'A: ten dollars');
    rig.A.kill();
    await rig.hearing(phone, 'B: ten dollars');
    phone.media.press('1');
    t.same(await heardInAll(rig, phone), ['A: You owe', 'A: ten dollars—', 'B: ten dollars—']);
    t.same(rig.written(), ['1,b']);
    t.equal(rig.B.got('SPEAK')[0].match(/<mark /g).length, 1, 'only the mark that is still to come');
  });
}

t.test('marks within a sentence leave no gap', async (t) => {
  const rig = await speechRig(t, saying('one <mark name="a"/>two <mark name="b"/>three'));
  const phone = await rig.caller();
  t.same([await heardInAll(rig, phone), longestGap(phone)], [['A: one', 'A: two', 'A: three'], 0]);
});

t.test('audio that stalls fails over, though the server still answers', async (t) => {
  const rig = await speechRig(t, saying('Hello'));
  const phone = await rig.caller();
  await rig.hearing(phone, 'A: Hello');
  rig.A.network.drops = (bytes) => bytes[0] >= 0x80 || bytes.includes('SPEAK-COMPLETE');
  t.same(await heardInAll(rig, phone), ['A: Hello—', 'B: Hello']);
  t.match(rig.problems()[0], /its audio has stalled/);
});

t.test('a garbled reply fails that server, and not the call', async (t) => {
  const rig = await speechRig(t, saying('Hello'));
  rig.A.network.rewrite = () => Buffer.from('\0\x01 no message at all\r\n\r\n');
  t.equal((await heardInAll(rig, await rig.caller())).at(-1), 'B: Hello');
});

t.test('with every server gone, the embedded voice takes over in mid-prompt, and keys still work', async (t) => {
  const rig = await speechRig(t, asking('First one. Second one.'));
  const phone = await rig.caller();
  await rig.hearing(phone, 'A: Second one.');
  rig.A.kill();
  rig.B.kill();
  await phone.untilHeard('Second one.');
  phone.media.press('4');
  t.same(await heardInAll(rig, phone), ['A: First one.', 'A: Second one.—', 'Second one.']);
  t.same(rig.written(), ['4,']);
});

for (const [what, cause, event] of [
  ['SSML', '002', 'error.badfetch'],
  ['a language', '005', 'error.unsupported.language'],
]) {
  t.test(`${what} that a server refuses is the application’s error, and no server’s`, async (t) => {
    const document = vxml(`<form><field name="x" type="boolean"><prompt><emphasis>Hello</emphasis></prompt>
    <catch event="error"><log expr="_event"/><exit/></catch></field></form>`);
    const rig = await speechRig(t, document);
    rig.A.network.rewrite = (text) => Buffer.from(text.replace('000 normal', `${cause} normal`));
    await heardInAll(rig, await rig.caller());
    t.same([rig.written(), rig.B.got('SPEAK')], [[event], []]);
    t.has(await rig.stats(), { speechFailovers: 0, speechServers: [{ up: true }, { up: true }] });
  });
}

t.test('markup reaches the server, and an application’s text stays text', async (t) => {
  const value = `<value expr="'&lt;audio src=&quot;x&quot;/&gt; &amp; \\r\\nX: y\\u0001'"/>`;
  const rig = await speechRig(
    t,
    saying(`<voice gender="female"><prosody rate="slow">First one. Then ${value}</prosody></voice>`),
  );
  await heardInAll(rig, await rig.caller());
  const around = (text) =>
    `xml:lang="en-US"><voice gender="female"><prosody rate="slow">${text}</prosody></voice></speak>`;
  t.match(rig.A.got('SPEAK'), [around('First one. '), around('Then &lt;audio src=&quot;x&quot;/&gt; &amp;   X: y ')]);
});

t.test('a hang-up in mid-sentence frees the engine, though its server is frozen', async (t) => {
  const rig = await speechRig(t, saying('Hello'));
  const phone = await rig.caller();
  await rig.hearing(phone, 'A: Hello');
  rig.A.freeze();
  await phone.hangUp();
  await rig.clock.advance(50);
  t.has(await rig.stats(), { mediaChannels: 0, promptBuffers: 0, speechServers: [{ engines: 0 }, { engines: 0 }] });
});
