// Which server a call gets, and for how long.
import { writeFileSync } from 'node:fs';
import t from 'tap';
import { vxml } from '../support/simulated-call.js';
import { speechRig, uriOf } from '../support/speech-rig.js';

const [A, B, C] = ['A', 'B', 'C'].map((name) => uriOf(name));
const MENU = (attributes) =>
  vxml(
    '<form id="f"><field name="x" type="digits?length=1"><property name="inputmodes" value="dtmf"/><prompt timeout="900s">Ask</prompt><filled><goto next="#f"/></filled></field></form>',
    attributes,
  );

/** The server that speaks to a new call, which stays up. The embedded voice is `-`. */
async function serverOfNextCall(rig, number) {
  const phone = await rig.caller(number);
  const [text] = await rig.clock.until(() => phone.heard.length > 0 && phone.heard);
  return /^(\w):/.exec(text)?.[1] ?? '-';
}

async function serversOf(rig, count) {
  let names = '';
  while (names.length < count) names += await serverOfNextCall(rig);
  return names;
}

t.test('equal priorities share calls by weight', async (t) => {
  const tts = [
    { uri: A, priority: 1, weight: 3 },
    { uri: B, priority: 1 },
    { uri: C, priority: 2 },
  ];
  t.equal(await serversOf(await speechRig(t, MENU(), { speech: { tts } }), 8), 'AABAAABA');
});

t.test('a server that is full passes calls on, and is not marked down', async (t) => {
  const rig = await speechRig(t, MENU(), {
    speech: {
      tts: [
        { uri: A, capacity: 2 },
        { uri: B, capacity: 1 },
      ],
    },
  });
  t.equal(await serversOf(rig, 4), 'AAB-');
  t.has((await rig.stats()).speechServers, [
    { up: true, engines: 2 },
    { up: true, engines: 1 },
  ]);
});

for (const [hold, between, setUps] of [
  ['call', 1, 1],
  ['request', 0, 2],
]) {
  t.test(`an engine is held for the ${hold}`, async (t) => {
    const rig = await speechRig(t, MENU(), { speech: { hold } });
    const phone = await rig.caller();
    await rig.clock.advance(1000);
    t.equal(rig.A.sessions(), between);
    phone.media.press('1');
    await rig.clock.advance(1000);
    t.same(
      [phone.heard, rig.A.network.received.filter((text) => text.startsWith('INVITE')).length],
      [['A: Ask', 'A: Ask'], setUps],
    );
  });
}

t.test(
  'the pool is the application’s before the gateway’s, and in each the locale, the language, then *',
  async (t) => {
    const locales = ['en-GB', 'en-AU', 'de-CH', 'fr'];
    const files = Object.fromEntries(locales.map((locale) => [`${locale}.vxml`, MENU(`xml:lang="${locale}"`)]));
    const routes = {
      ...Object.fromEntries(locales.map((locale, index) => [index + 1, `${locale}.vxml`])),
      5: { uri: 'en-GB.vxml', speech: { tts: C } },
      6: { uri: 'en-GB.vxml', speech: { tts: { de: C } } },
      7: { uri: 'app.vxml', speech: { locale: 'de' } },
    };
    const rig = await speechRig(t, MENU(), {
      files,
      config: { routes },
      speech: { tts: { en_gb: A, EN: B, '*': C, de: A } },
    });
    const servers = [];
    for (const number of '1234567') servers.push(await serverOfNextCall(rig, number));
    t.equal(servers.join(''), 'ABACCAA');
    t.match(rig.A.got('SPEAK')[0], /Speech-Language: ?en-GB/);
  },
);

t.test('one prompt may change language, and server with it', async (t) => {
  const document = vxml('<form><block><prompt>Hello <voice xml:lang="de-DE">Hallo</voice></prompt></block></form>');
  const rig = await speechRig(t, document, { speech: { tts: { en: A, de: B } } });
  const phone = await rig.caller();
  await phone.untilHungUpOn();
  t.same(phone.heard, ['A: Hello', 'B: Hallo']);
});

t.test('a health check takes a dead server out before any call meets it, and it returns to service', async (t) => {
  const rig = await speechRig(t, MENU());
  await rig.clock.advance(100);
  rig.A.kill();
  await rig.clock.advance(14_000);
  t.equal(await serverOfNextCall(rig), 'B');
  t.has(await rig.stats(), { speechFailovers: 0, speechServers: [{ uri: A, up: false }, { up: true }] });
  rig.A.revive();
  await rig.clock.advance(10_000);
  t.equal(await serverOfNextCall(rig), 'A');
  t.match(
    rig.entries.filter(({ msg }) => /service/.test(msg)),
    [{ msg: /out of service/ }, { msg: /back in service/ }],
  );
});

t.test('a server that answers probes and fails requests rests twice as long each time', async (t) => {
  const rig = await speechRig(t, MENU());
  rig.A.network.rewrite = () => Buffer.from('nonsense\r\n\r\n');
  const rests = [];
  for (let round = 0; round < 3; round++) {
    const count = (pattern) => rig.entries.filter(({ msg }) => pattern.test(msg)).length;
    const phone = await rig.caller();
    await rig.clock.until(() => count(/out of service/) > round);
    const start = rig.clock.now();
    await rig.clock.until(() => count(/back in service/) > round);
    rests.push(rig.clock.now() - start);
    await phone.hangUp();
  }
  t.same(rests, [1000, 2000, 4000]);
});

t.test('a call with no other server finds one that has just come back', async (t) => {
  const rig = await speechRig(t, MENU(), { speech: { tts: A, asr: [] } });
  rig.A.kill();
  await rig.clock.advance(60_000);
  t.equal(await serverOfNextCall(rig), '-');
  await rig.clock.advance(4000);
  rig.A.revive();
  t.equal(await serverOfNextCall(rig), 'A');
});

t.test('the last server is given longer to come back from a stall', async (t) => {
  const rig = await speechRig(
    t,
    vxml('<form><field name="x" type="boolean"><noinput><log expr="1"/><exit/></noinput></field></form>'),
    { speech: { asr: A } },
  );
  await rig.caller();
  await rig.clock.advance(500);
  rig.A.freeze();
  await rig.clock.advance(2000);
  rig.A.network.state = 'up';
  await rig.untilWritten('1');
  t.same(rig.problems(), []);
});

t.test('a reload gives new calls the new servers, and leaves a call its engine', async (t) => {
  const rig = await speechRig(t, MENU());
  const phone = await rig.caller();
  await phone.untilHeard('A: Ask');
  writeFileSync(`${rig.folder}/tipring.yaml`, `application: app.vxml\nspeech:\n  tts: ${C}`);
  await rig.clock.resolve(rig.gateway.reload());
  t.equal(await serverOfNextCall(rig), 'C');
  phone.media.press('1');
  await rig.clock.advance(1000);
  t.same(phone.heard, ['A: Ask', 'A: Ask']);
  await phone.hangUp();
  await rig.clock.advance(100);
  t.same((await rig.stats()).speechServers, [{ uri: C, up: true, engines: 1 }]);
});

t.test('a standby engine on the backup takes over with no new set-up, and goes with its call', async (t) => {
  const rig = await speechRig(t, MENU(), { speech: { standby: true } });
  const setUps = ({ network }) => network.received.filter((text) => text.startsWith('INVITE')).length;
  const phone = await rig.caller();
  await rig.hearing(phone, 'A: Ask');
  t.same([rig.B.sessions(), rig.B.got('SPEAK')], [1, []]);
  rig.A.kill();
  await phone.untilHeard('B: Ask');
  t.equal(setUps(rig.B), 1);
  await phone.hangUp();
  await rig.assertNothingLeft();
  t.equal(rig.B.sessions(), 0);
});

t.test('a standby that has died is passed over', async (t) => {
  const rig = await speechRig(t, MENU(), { speech: { standby: true, tts: [A, B, C] } });
  const phone = await rig.caller();
  await rig.hearing(phone, 'A: Ask');
  rig.B.kill();
  rig.A.kill();
  t.ok(await phone.untilHeard('C: Ask'));
});
