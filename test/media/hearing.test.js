// What the core makes of a caller's audio, other than keys.
import t from 'tap';
import { clipped, isSilent, join, keyHertz, keyTone, levelAt, peakOf, silence, sines } from '../support/audio.js';
import { bargeInDelays, falseBargeIns } from '../support/echo-trials.js';
import { Exchange } from '../support/lines.js';
import { Random } from '../support/random.js';
import { needsRecordings, recording, speech } from '../support/recordings.js';

function listening(t, uses) {
  const exchange = new Exchange();
  t.teardown(() => exchange.close());
  const line = exchange.open();
  line.order('listen', uses);
  return { exchange, line, hear: (...parts) => exchange.talk([line, join(...parts)]) };
}

function noise(milliseconds, dbm0) {
  const random = new Random(1);
  return clipped(Array.from({ length: 8 * milliseconds }, () => (peakOf(dbm0) / Math.SQRT2) * random.gaussian()));
}

const mixed = (base, other) => base.map((sample, at) => sample + (other[at] ?? 0));
const speechOf = (line) => line.eventsOf('speech').map(({ speaking }) => speaking);

t.test('echo', needsRecordings('en', 'it'), async (t) => {
  const utterances = [...speech('en'), ...speech('it')];

  t.test('our own prompt, 15 dB down and up to 250 ms late, causes no barge-in', async (t) => {
    t.equal(falseBargeIns(utterances, 100, new Random(1)), 0);
  });

  t.test('speech over that echo barges in within 200 ms', async (t) => {
    const delays = bargeInDelays(utterances, 200, new Random(2));
    t.ok(delays[0] > 0 && delays[198] <= 200, `from ${delays[0]} to ${delays[198]} ms, for 99 in 100`);
  });
});

t.test('speech', needsRecordings('en'), async (t) => {
  const words = recording('en', 'hello-world.wav');

  t.test('is heard in a noise that is itself no speech', async (t) => {
    const { line, hear } = listening(t, { speech: true });
    hear(noise(2000, -35));
    t.same(speechOf(line), []);
    hear(mixed(noise(3000, -35), words));
    t.same(speechOf(line), [true, false]);
  });

  t.test('ends when a noise that has set in goes on', async (t) => {
    const { line, hear } = listening(t, { speech: true });
    hear(noise(500, -60), noise(6000, -35));
    t.same(speechOf(line), [true, false]);
  });

  t.test('stops a prompt with barge-in, and not one without', async (t) => {
    for (const [bargeIn, effect] of [
      [true, 'barged-in'],
      [false, 'discarded'],
    ]) {
      const { line, hear } = listening(t, { speechBargesIn: true });
      line.playClip(sines([440], 5000, { dbm0: -20 }), bargeIn);
      hear(silence(200), words);
      t.equal(line.eventsOf('speech')[0].effect, effect);
      t.equal(isSilent(line.received.at(-1)), bargeIn);
    }
  });

  t.test('that starts just before the tap reaches it from the first syllable', async (t) => {
    const throughout = listening(t, { tap: true });
    throughout.hear(silence(1000), words);
    const late = listening(t, { preRoll: true });
    late.hear(silence(1000), words.subarray(0, 3200));
    t.equal(late.line.tapped.length, 0);
    late.line.order('listen', { tap: true, preRoll: true });
    late.hear(words.subarray(3200));
    t.same(Buffer.from(late.line.tapped.buffer), Buffer.from(throughout.line.tapped.slice(8 * 900).buffer));
  });
});

t.test('neither a click nor a key is speech', async (t) => {
  const { line, hear } = listening(t, { speech: true });
  hear(silence(215), noise(10, -10), silence(400));
  for (let offset = 0; offset < 20; offset++) hear(silence(400 + offset), keyTone('5', 200), silence(40 - offset));
  t.equal(line.eventsOf('key').length, 20);
  t.same(speechOf(line), []);
});

t.test('muting leaves no trace of a key, and the audio around it', async (t) => {
  for (let offset = 0; offset < 20; offset += 3) {
    const { line, hear } = listening(t, { tap: true, muteKeys: true });
    hear(sines([300], 200), silence(100 + offset), keyTone('5'), silence(200), sines([300], 200), silence(200));
    const [before, around, after] = [
      line.tapped.subarray(800, 2200),
      line.tapped.subarray(2400, 5400),
      line.tapped.subarray(5800, 7000),
    ];
    t.ok(isSilent(around), `a key ${offset} ms into a packet`);
    t.same(
      [before, after].map((part) => Math.round(levelAt(part, 300))),
      [-10, -10],
    );
  }
});

t.test('tones that slip through ahead of an event are muted too, and count once', async (t) => {
  for (const residue of [20, 40, 60]) {
    const { exchange, line, hear } = listening(t, { tap: true, muteKeys: true });
    hear(silence(200), keyTone('9', residue));
    for (const since = exchange.now; exchange.now < since + 100; exchange.tick()) {
      line.sendEvent('9', since, exchange.now >= since + 40);
    }
    hear(keyTone('9', 20), silence(300));
    t.ok(isSilent(line.tapped), `${residue} ms of tones`);
    t.equal(line.eventsOf('key').length, 1);
  }
});

t.test('without muting, the tones are passed on', async (t) => {
  const { line, hear } = listening(t, { tap: true });
  hear(keyTone('5', 500));
  t.same(
    keyHertz('5').map((hertz) => Math.round(levelAt(line.tapped.subarray(160), hertz))),
    [-10, -10],
  );
});

const SIGNALS = [
  ['a calling fax', [1100], 500, ['fax-calling']],
  ['a calling fax at the edge of its tolerance', [1138], 425, ['fax-calling']],
  ['an answering fax', [2100], 3000, ['fax-answer']],
  ['a short beep', [1400], 150, ['beep']],
  ['a long, low beep', [440], 1500, ['beep']],
  ['a blip', [1000], 60, []],
  ['a European ringing tone', [425], 1000, []],
  ['an American busy tone', [480, 620], 500, []],
  ['a key', keyHertz('1'), 500, []],
];

for (const [name, hertz, milliseconds, kinds] of SIGNALS) {
  t.test(`${name} is ${kinds[0] ?? 'no signal'}, loud or faint`, async (t) => {
    for (const dbm0 of [-10, -35]) {
      const { line, hear } = listening(t, { signals: true });
      hear(mixed(noise(milliseconds + 500, dbm0 - 25), join(silence(107), sines(hertz, milliseconds, { dbm0 }))));
      const signals = line.eventsOf('signal').map(({ signal }) => signal);
      t.same(
        signals.map(({ kind }) => kind),
        kinds,
      );
      for (const signal of signals) t.ok(Math.abs(signal.hertz - hertz[0]) < 8, `${signal.hertz} Hz`);
    }
  });
}

t.test('an answering fax is known through the phase reversals of V.25', async (t) => {
  const { line, hear } = listening(t, { signals: true });
  hear(
    sines([2100], 3150).map((sample, at) => (Math.floor(at / 3600) % 2 ? -sample : sample)),
    silence(200),
  );
  t.same(
    line.eventsOf('signal').map(({ signal }) => signal.kind),
    ['fax-answer'],
  );
});

t.test("Asterisk's voicemail greeting gives one beep, at its end", needsRecordings('en'), async (t) => {
  const { line, hear } = listening(t, { signals: true });
  const audio = join(recording('en', 'vm-intro.wav'), recording('en', 'beep.wav'));
  hear(audio, silence(500));
  t.match(line.eventsOf('signal'), [{ signal: { kind: 'beep' } }]);
  t.ok(Math.abs(line.eventsOf('signal').at(-1).time - audio.length / 8) < 150);
  t.equal(line.eventsOf('signal').length, 1);
});
