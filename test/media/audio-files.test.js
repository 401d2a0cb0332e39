import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import t from 'tap';
import { decodeAudio } from '../../dist/media/audio/decode.js';
import { AudioError } from '../../dist/media/audio/pcm.js';
import { WavWriter } from '../../dist/media/audio/wav-writer.js';
import { levelAt, sines, toG711, wav } from '../support/audio.js';

const tone = (rate = 8000) => sines([1000], 500, { rate });
const bytesOf = (samples, width, write) => {
  const bytes = Buffer.alloc(samples.length * width);
  for (const [index, sample] of samples.entries()) write(bytes, sample, index * width);
  return bytes;
};

function au(encoding, rate, data, size = data.length) {
  const header = Buffer.alloc(28, '.snd');
  for (const [index, word] of [28, size, encoding, rate, 1].entries()) header.writeUInt32BE(word, 4 + 4 * index);
  return Buffer.concat([header, data]);
}

const FORMS = {
  'WAV, 16-bit': [wav(tone())],
  'WAV, 8-bit': [
    wav(
      Uint8Array.from(tone(), (sample) => 128 + Math.round(sample / 256)),
      { bits: 8 },
    ),
  ],
  'WAV, 24-bit and extensible': [
    wav(
      bytesOf(tone(), 3, (b, s, at) => b.writeIntLE(s * 256, at, 3)),
      { bits: 24, extensible: true },
    ),
  ],
  'WAV, 32-bit': [
    wav(
      Int32Array.from(tone(), (sample) => sample * 65_536),
      { bits: 32 },
    ),
  ],
  'WAV, float': [
    wav(
      Float32Array.from(tone(), (sample) => sample / 32_768),
      { tag: 3, bits: 32 },
    ),
  ],
  'WAV, double': [
    wav(
      Float64Array.from(tone(), (sample) => sample / 32_768),
      { tag: 3, bits: 64 },
    ),
  ],
  'WAV, µ-law': [wav(toG711(tone()), { tag: 7, bits: 8 })],
  'WAV, A-law': [wav(toG711(tone(), 'PCMA'), { tag: 6, bits: 8 })],
  'WAV, stereo': [wav(Int16Array.from([...tone()].flatMap((sample) => [2 * sample, 0])), { channels: 2 })],
  'WAV, with an odd extra chunk': [wav(tone(), { before: [['LIST', Buffer.from('odd')]] })],
  'WAV, of size 0': [wav(tone(), { size: 0 })],
  'WAV, of size 0xFFFFFFFF': [wav(tone(), { size: 0xffffffff })],
  'WAV, under a raw name': [wav(tone()), { name: 'prompt.ulaw' }],
  ...Object.fromEntries(
    [6000, 11_026, 16_000, 22_050, 44_100, 48_000].map((rate) => [`WAV, ${rate} Hz`, [wav(tone(rate), { rate })]]),
  ),
  'AU, µ-law': [au(1, 8000, toG711(tone()))],
  'AU, A-law of unknown size': [au(27, 8000, toG711(tone(), 'PCMA'), 0xffffffff)],
  'AU, 16-bit at 16 kHz': [
    au(
      3,
      16_000,
      bytesOf(tone(16_000), 2, (b, s, at) => b.writeInt16BE(s, at)),
    ),
  ],
  'raw µ-law, by a name in capitals': [toG711(tone()), { name: 'PROMPT.ULAW' }],
  'raw A-law, by name': [toG711(tone(), 'PCMA'), { name: 'prompt.alaw' }],
  'raw µ-law, by media type': [toG711(tone()), { name: '/play', mediaType: 'audio/basic' }],
};

for (const [form, [bytes, hints]] of Object.entries(FORMS)) {
  t.test(`${form} plays at the right pitch, level and length`, async (t) => {
    const samples = await decodeAudio(bytes, hints);
    t.equal(samples.length, 4000);
    t.ok(Math.abs(levelAt(samples, 1000) + 10) < 0.3);
  });
}

t.test('resampling keeps the telephone band and lets nothing fold into it', async (t) => {
  const through = async (hertz) =>
    (await decodeAudio(wav(sines([hertz], 2000, { rate: 44_100 }), { rate: 44_100 }))).subarray(400, -400);
  t.ok(Math.abs(levelAt(await through(3400), 3400) + 10) < 0.1);
  for (const hertz of [4100, 5000, 7000]) t.ok(levelAt(await through(hertz), 8000 - hertz) < -80, `${hertz} Hz`);
});

t.test('a file that cannot play is refused with the cause', async (t) => {
  const cases = [
    [Buffer.alloc(0), /empty/],
    [Buffer.from('<html>Not found</html>'), /not WAV/],
    [wav(tone()).subarray(0, 1000), /truncated.*8000 bytes.*956 follow/],
    [wav(tone()).subarray(0, 30), /truncated/],
    [wav(tone(), { tag: 49 }), /GSM 6\.10 is not supported/],
    [wav(tone(), { rate: 0 }), /0 Hz/],
    [wav(tone(), { channels: 0 }), /0 channels/],
    [au(23, 8000, Buffer.alloc(8)), /AU encoding 23/],
  ];
  for (const [bytes, message] of cases) await t.rejects(decodeAudio(bytes), { message });
});

t.test('a damaged header gives audio or an AudioError, and nothing else', async (t) => {
  const files = [wav(sines([1000], 10), { extensible: true }), au(3, 8000, Buffer.alloc(160))];
  const damage = fc.array(fc.tuple(fc.nat(70), fc.nat(255)), { maxLength: 4 });
  const property = fc.asyncProperty(fc.constantFrom(...files), damage, fc.nat(300), async (file, changes, length) => {
    const bytes = Buffer.from(file);
    for (const [at, value] of changes) bytes[at] = value;
    const result = await decodeAudio(bytes.subarray(0, length)).catch((error) => error);
    return result instanceof Int16Array || result instanceof AudioError;
  });
  await t.resolves(fc.assert(property, { seed: 1, numRuns: 1000 }));
});

t.test('a recording opens both before and after it is closed', async (t) => {
  const path = `${t.testdir()}/call.wav`;
  const writer = new WavWriter(path);
  writer.write(tone());
  t.same(await decodeAudio(readFileSync(path)), tone());
  writer.close();
  t.same(readFileSync(path), wav(tone()));
});
