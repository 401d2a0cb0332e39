// `tipring/dsp`, by its public name, on both engines.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import t from 'tap';
import { DtmfDetector, decodeG711, encodeG711 } from 'tipring/dsp';
import { clipped, fromG711, join, KEYPAD, keyHertz, keyTones, silence, sines, toG711 } from '../support/audio.js';
import { ENGINES } from '../support/engines.js';
import { CORPUS, NEEDS_CORPUS } from '../support/processes.js';
import { Random } from '../support/random.js';

const words = (name) => new Int16Array(Uint8Array.from(readFileSync(`${CORPUS}/g711-itu/${name}`)).buffer);
const firstDifference = (left, right) => left.findIndex((value, at) => value !== right[at]);

for (const [engine, options] of ENGINES) {
  t.test(engine, options, async (t) => {
    for (const [codec, law] of Object.entries({ PCMU: 'u', PCMA: 'a' })) {
      t.test(`${codec} is bit-exact with the ITU vectors`, NEEDS_CORPUS, async (t) => {
        const codes = Uint8Array.from(words(`sweep-r.${law}`));
        t.equal(firstDifference(codes, encodeG711(words('sweep.src'), codec, { engine })), -1);
        t.equal(firstDifference(words(`sweep-r.${law}-${law}`), decodeG711(codes, codec, { engine })), -1);
      });

      t.test(`${codec} converts a view of any length at any offset`, async (t) => {
        const codes = Uint8Array.from({ length: 126 }, (_, at) => at * 2);
        for (const length of [0, 1, 15, 17, 33, 120]) {
          const view = codes.subarray(3, 3 + length);
          t.same(decodeG711(view, codec, { engine }), fromG711(view, codec));
          t.same(encodeG711(fromG711(codes, codec).subarray(3, 3 + length), codec, { engine }), view.slice());
        }
      });
    }

    t.test('keys come with the times at which they start', async (t) => {
      const audio = join(silence(500), keyTones('7#'));
      const expected = [
        { key: '7', time: 0.5 },
        { key: '#', time: 0.7 },
      ];
      t.same(new DtmfDetector({ engine }).push(audio), expected);
      t.same(new DtmfDetector({ engine }).pushG711(toG711(audio, 'PCMA'), 'PCMA'), expected);
    });
  });
}

t.test('an argument of the wrong kind is named', async (t) => {
  t.throws(() => encodeG711([1, 2], 'PCMU'), /Int16Array/);
  t.throws(() => decodeG711(new Int16Array(2), 'PCMU'), /Uint8Array/);
  t.throws(() => decodeG711(new Uint8Array(2), 'ulaw'), /"PCMU" or "PCMA", not "ulaw"/);
  t.throws(() => new DtmfDetector({ engine: 'gpu' }), /"native" or "wasm", not "gpu"/);
});

t.test('both engines give the same keys and times, however the audio is cut up', ENGINES[0][1], async (t) => {
  const between = (min, max) => fc.noBias(fc.nat(1000)).map((step) => min + ((max - min) * step) / 1000);
  // Spread across every threshold, so that many presses are close calls.
  const press = fc.tuple(fc.constantFrom(...KEYPAD), between(0.97, 1.03), between(-45, 0), fc.nat(120), fc.nat(60));
  const keysSeen = new Set();
  const property = fc.property(
    fc.array(press, { minLength: 10, maxLength: 20 }),
    fc.nat(3000),
    fc.integer({ min: 1, max: 400 }),
    (presses, noise, size) => {
      const random = new Random(noise);
      const tones = presses.flatMap(([key, tuning, dbm0, length, gap]) => [
        sines(
          keyHertz(key).map((hertz) => hertz * tuning),
          length,
          { dbm0 },
        ),
        silence(gap),
      ]);
      const audio = clipped(Float64Array.from(join(...tones), (sample) => sample + random.between(-noise, noise)));
      const whole = new DtmfDetector({ engine: 'native' }).push(audio);
      const detector = new DtmfDetector({ engine: 'wasm' });
      const pieces = [];
      for (let at = 0; at < audio.length; at += size) pieces.push(...detector.push(audio.subarray(at, at + size)));
      for (const { key } of whole) keysSeen.add(key);
      return JSON.stringify(pieces) === JSON.stringify(whole);
    },
  );
  t.doesNotThrow(() => fc.assert(property, { seed: 1, numRuns: 200 }));
  t.equal(keysSeen.size, 16);
});
