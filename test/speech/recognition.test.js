// What a caller says, on its way to a recognizer and past one that fails.
import t from 'tap';
import { join, silence, sines, wav } from '../support/audio.js';
import { needsRecordings, recording } from '../support/recordings.js';
import { vxml } from '../support/simulated-call.js';
import { speechRig, spoken } from '../support/speech-rig.js';

const ORDER = `<grammar root="order" tag-format="semantics/1.0"><rule id="order">
  <item repeat="0-1"><one-of><item>large<tag>out.size = 2</tag></item><item>small<tag>out.size = 1</tag></item></one-of></item>
  <one-of><item>red</item><item>green</item></one-of><tag>out.words = meta.current().text</tag></rule></grammar>`;
const KEY = '<option dtmf="1" value="key"/>';

/** It writes down one answer or event, and exits. */
const asking = (content = '<prompt>Ask</prompt>', grammar = ORDER) =>
  vxml(`<form><field name="x">${grammar}${content}
    <filled><log expr="x$.inputmode + ' ' + x$.utterance"/></filled><catch><log expr="_event"/><exit/></catch></field></form>`);

async function outcome(rig, phone) {
  await phone.untilHungUpOn();
  await rig.assertNothingLeft();
  return rig.written().join();
}

/** A call whose prompt has just ended. */
async function asked(t, document, options) {
  const rig = await speechRig(t, document, options);
  const phone = await rig.caller();
  await phone.untilHeard('A: Ask');
  return { rig, phone };
}

for (const version of [1, 2]) {
  t.test(`over MRCPv${version}, speech fills a field with its meaning`, async (t) => {
    const document = asking(
      `Ask<filled><log expr="JSON.stringify([x, x$.confidence, /nlsml|result/.test(application.lastresult$.raw)])"/></filled>`,
    );
    const { rig, phone } = await asked(t, document, { version });
    phone.say(spoken('large red'));
    t.equal(await outcome(rig, phone), '[{"size":2,"words":"large red"},0.9,true],voice large red');
    t.same(rig.problems(), []);
  });

  for (const [fault, allowed] of [
    ['kill', 300],
    ['freeze', 1000],
  ]) {
    t.test(`over MRCPv${version}, a ${fault} at any moment of an utterance loses none of it`, async (t) => {
      const delays = [];
      for (const moment of [undefined, 0, 200, 600, 1000, 1300]) {
        await t.test(`at ${moment} ms`, async (t) => {
          const { rig, phone } = await asked(t, asking(), { version });
          const start = rig.clock.now();
          phone.say(spoken('large red'));
          if (moment !== undefined) rig.clock.after(moment, () => rig.A[fault]());
          await rig.untilWritten('voice large red');
          delays.push(rig.clock.now() - start);
          t.same(rig.B.decoded, moment === undefined ? [] : ['large red']);
        });
      }
      t.ok(Math.max(...delays) - delays[0] <= allowed, `answers came after ${delays} ms`);
    });
  }

  t.test(`over MRCPv${version}, the backup gets the parameters and grammars that the primary had`, async (t) => {
    const properties =
      '<property name="sensitivity" value="0.25"/><property name="completetimeout" value="2.01s"/><property name="swirec_x" value="a;b"/><property name="mine" value="no"/>';
    const members = ['11', '12'].map((host) => ({
      uri: version === 2 ? `sip:127.0.0.${host}:5060` : `rtsp://127.0.0.${host}:554/media`,
      parameters: { 'Logging-Tag': 'desk' },
      vendorParameters: { 'com.example.model': 'phone' },
    }));
    const { rig, phone } = await asked(t, asking(`${properties}Ask`), { version, speech: { asr: members } });
    rig.A.kill();
    phone.say(spoken('red'));
    t.equal(await outcome(rig, phone), 'voice red');
    for (const server of [rig.A, rig.B]) {
      t.match(server.got('SET-PARAMS'), [/Logging-Tag: ?desk.*com\.example\.model=phone/is]);
      t.match(server.got('DEFINE-GRAMMAR'), [/<rule id="order"/]);
      t.match(server.got('RECOGNIZE'), [
        new RegExp(`Sensitivity-Level: ?${version === 2 ? 0.25 : 25}\\r.*swirec_x="a;b"\\r`, 'is'),
      ]);
      t.match(server.got('RECOGNIZE')[0], 'Speech-Complete-Timeout: 2010\r');
      t.notMatch(server.got('RECOGNIZE')[0], 'mine');
    }
  });
}

t.test('replay in real time loses nothing either', async (t) => {
  const asr = ['11', '12'].map((host) => ({ uri: `sip:127.0.0.${host}:5060`, replaySpeed: 1 }));
  const { rig, phone } = await asked(t, asking(), { speech: { asr } });
  phone.say(spoken('large red'));
  rig.clock.after(900, () => rig.A.kill());
  t.equal(await outcome(rig, phone), 'voice large red');
});

t.test('a word that begins softly is replayed with the quiet before it', needsRecordings('en'), async (t) => {
  for (const moment of [300, 440, 800]) {
    await t.test(`at ${moment} ms`, async (t) => {
      const { rig, phone } = await asked(t, asking());
      phone.say(join(silence(200), recording('en', 'digits/7.wav'), silence(2000)));
      rig.clock.after(moment, () => rig.A.kill());
      await rig.clock.until(() => rig.B.lastUtterance);
      t.ok(rig.B.lastUtterance.findIndex((sample) => Math.abs(sample) > 30) >= silence(150).length);
    });
  }
});

t.test('speech barges in, and its first syllable reaches the recognizer', async (t) => {
  const rig = await speechRig(t, asking('<prompt>First one. Second one. Third one.</prompt>'));
  const phone = await rig.caller();
  phone.say(silence(400));
  await rig.hearing(phone, 'A: Second one.');
  phone.say(spoken('green'));
  t.equal(await outcome(rig, phone), 'voice green');
  t.same(phone.heard, ['A: First one.', 'A: Second one.—']);
});

t.test('a caller who starts just before a prompt without barge-in ends is heard whole', async (t) => {
  const rig = await speechRig(t, asking('<prompt bargein="false">Ask</prompt>'));
  const phone = await rig.caller();
  await rig.hearing(phone, 'A: Ask');
  phone.say(join(silence(200), spoken('small green')));
  t.equal(await outcome(rig, phone), 'voice small green');
  t.same(phone.heard, ['A: Ask']);
});

for (const bargein of ['false', 'dtmf_only']) {
  t.test(`with bargein="${bargein}", speech over the prompt is not heard`, async (t) => {
    const rig = await speechRig(t, asking(`<prompt bargein="${bargein}">Ask<break time="3s"/>Again</prompt>`));
    const phone = await rig.caller();
    await phone.untilHeard('A: Ask');
    phone.say(spoken('red'));
    t.same([await outcome(rig, phone), phone.heard], ['noinput', ['A: Ask', 'A: Again']]);
  });
}

t.test('the echo of our prompt neither barges in nor reaches the recognizer', async (t) => {
  const files = { 'ask.wav': wav(spoken('red green red green')) };
  const rig = await speechRig(t, asking('<audio src="ask.wav"/>'), { files });
  const phone = await rig.caller();
  let echoed = 0;
  const echo = () => {
    for (const { samples } of phone.media.packets.slice(echoed, -7)) {
      phone.media.sendAudio(samples.map((sample) => sample * 0.178));
      echoed++;
    }
    if (!phone.hungUpOn) rig.clock.after(20, echo);
  };
  echo();
  t.same([await outcome(rig, phone), rig.A.decoded], ['noinput', []]);
});

t.test('the input timers start when the last prompt, a file, has ended', async (t) => {
  const files = { 'long.wav': wav(sines([440], 7000, { dbm0: -30 })) };
  const { rig, phone } = await asked(t, asking('<prompt timeout="2s">Ask<audio src="long.wav"/></prompt>'), { files });
  const start = rig.clock.now();
  await rig.untilWritten('noinput');
  t.equal(Math.round((rig.clock.now() - start) / 500) * 500, 9000);
  t.equal(await outcome(rig, phone), 'noinput');
});

t.test('a server that times out while the prompt still plays is asked again', async (t) => {
  const rig = await speechRig(t, asking('Ask<break time="8s"/>Again'));
  const { network } = rig.A;
  network.alter = (text) => text.replace('Start-Input-Timers: false', 'Start-Input-Timers: true ');
  const phone = await rig.caller();
  await phone.untilHeard('A: Again');
  phone.say(spoken('red'));
  t.same([await outcome(rig, phone), rig.A.got('RECOGNIZE').length], ['voice red', 2]);
});

t.test('a timeout of 0 does not end a question while its prompt still plays', async (t) => {
  const rig = await speechRig(t, asking('<prompt timeout="0s">Ask<break time="500ms"/>Again</prompt>'));
  rig.A.network.alter = (text) => text.replace('Start-Input-Timers: false', 'Start-Input-Timers: true ');
  const phone = await rig.caller();
  t.same([await outcome(rig, phone), phone.heard], ['noinput', ['A: Ask', 'A: Again']]);
});

t.test('a failover does not start the wait for input again', async (t) => {
  const { rig } = await asked(t, asking());
  const start = rig.clock.now();
  rig.clock.after(3000, () => rig.A.kill());
  await rig.untilWritten('noinput');
  t.equal(Math.round((rig.clock.now() - start) / 500) * 500, 5000);
});

t.test('what is outside the grammar, or not confident enough, is a nomatch', async (t) => {
  for (const [words, level] of [
    ['blue', 0.5],
    ['red', 0.95],
  ]) {
    await t.test(words, async (t) => {
      const { rig, phone } = await asked(t, asking(`<property name="confidencelevel" value="${level}"/>Ask`));
      phone.say(spoken(words));
      t.equal(await outcome(rig, phone), 'nomatch');
    });
  }
});

t.test('a key answers in the gateway, and stops the recognizer', async (t) => {
  const { rig, phone } = await asked(t, asking(`${KEY}Ask`));
  phone.media.press('1');
  t.same([await outcome(rig, phone), rig.A.got('STOP').length], ['dtmf 1', 1]);
});

const REMOTE = '<property name="tipring.remotekeys" value="true"/>Ask';
const PIN = '<grammar src="builtin:dtmf/digits?length=4"/>';

for (const [what, dead] of [
  ['a server', ''],
  ['the backup, which is given the earlier ones', 'A'],
  ['the gateway, once no server is left', 'AB'],
]) {
  t.test(`remote keys are matched by ${what}`, async (t) => {
    const { rig, phone } = await asked(t, asking(REMOTE, PIN));
    phone.media.press('12');
    await rig.clock.advance(600);
    for (const name of dead) rig[name].kill();
    phone.media.press('34');
    t.equal(await outcome(rig, phone), 'dtmf 1234');
    t.match(rig.A.got('RECOGNIZE'), [/builtin:dtmf\/digits\?length=4/]);
    t.equal(rig.B.got('RECOGNIZE').length, Number(dead === 'A'));
  });
}

t.test('in hotword mode only a match stops the prompt', async (t) => {
  const rig = await speechRig(
    t,
    asking(`${KEY}<prompt bargeintype="hotword">Ask<break time="4s"/>Again<break time="9s"/>Never</prompt>`),
  );
  const phone = await rig.caller();
  await phone.untilHeard('A: Ask');
  phone.media.press('9');
  phone.say(join(silence(500), spoken('blue')));
  await phone.untilHeard('A: Again');
  phone.say(spoken('red'));
  t.same([await outcome(rig, phone), phone.heard], ['voice red', ['A: Ask', 'A: Again']]);
});

t.test('in hotword mode a wrong key that went to the server does not deafen it', async (t) => {
  const prompt = '<prompt bargeintype="hotword">Ask<break time="3s"/>Again<break time="3s"/>Never</prompt>';
  const { rig, phone } = await asked(t, asking(`<property name="tipring.remotekeys" value="true"/>${KEY}${prompt}`));
  phone.media.press('9');
  await phone.untilHeard('A: Again');
  phone.say(spoken('red'));
  t.same([await outcome(rig, phone), phone.heard], ['voice red', ['A: Ask', 'A: Again']]);
});

t.test('a server that takes a request and then says nothing is given up, though it answers probes', async (t) => {
  const { rig, phone } = await asked(t, asking());
  rig.A.network.drops = (bytes) => /START-OF-INPUT|RECOGNITION-COMPLETE/.test(bytes.toString());
  phone.say(spoken('red'));
  t.equal(await outcome(rig, phone), 'voice red');
  t.match(rig.problems()[0], /no result when one was due/);
});

t.test('a recognizer’s error is no nomatch: the backup hears the caller', async (t) => {
  const { rig, phone } = await asked(t, asking());
  rig.A.network.rewrite = (text) => Buffer.from(text.replace('000 success', '006 success'));
  phone.say(spoken('red'));
  t.same([await outcome(rig, phone), rig.B.decoded], ['voice red', ['red']]);
});

t.test('a grammar that a server refuses is the application’s error, and no server’s', async (t) => {
  const rig = await speechRig(t, asking('Ask', '<grammar type="application/x-gsl">[red green]</grammar>'));
  t.same([await outcome(rig, await rig.caller()), rig.B.got('DEFINE-GRAMMAR')], ['error.badfetch', []]);
  t.has(await rig.stats(), { speechFailovers: 0, speechServers: [{ up: true }, { up: true }] });
});

t.test('a language that a recognizer does not have is error.unsupported.language', async (t) => {
  const { rig, phone } = await asked(t, asking());
  rig.A.network.rewrite = (text) => Buffer.from(text.replace('000 success', '010 success'));
  phone.say(spoken('red'));
  t.equal(await outcome(rig, phone), 'error.unsupported.language');
});

t.test('with no recognizer left, a question that needs speech gets error.noresource', async (t) => {
  const { rig, phone } = await asked(t, asking());
  rig.A.kill();
  rig.B.kill();
  t.equal(await outcome(rig, phone), 'error.noresource');
});

t.test('with no recognizer at all, the prompts are still heard before error.noresource', async (t) => {
  const rig = await speechRig(t, asking(), { speech: { asr: [] } });
  const phone = await rig.caller();
  t.same([await outcome(rig, phone), phone.heard], ['error.noresource', ['A: Ask']]);
});

t.test('with no recognizer left, keys still answer a question that takes them', async (t) => {
  const { rig, phone } = await asked(t, asking(`${KEY}Ask`));
  rig.A.kill();
  rig.B.kill();
  await rig.clock.advance(4000);
  phone.media.press('1');
  t.equal(await outcome(rig, phone), 'dtmf 1');
});
