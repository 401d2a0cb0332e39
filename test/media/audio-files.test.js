import { readFileSync } from 'node:fs';
import t from 'tap';
import { decodeAudio } from '../../dist/media/audio/decode.js';
import { WavWriter } from '../../dist/media/audio/wav-writer.js';
import { levelAt, sines, wav } from '../support/audio.js';
import { au, toneFiles } from '../support/audio-files.js';

const tone = () => sines([1000], 500);

for (const [form, [bytes, hints]] of Object.entries(toneFiles(500))) {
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
  await t.rejects(decodeAudio(Buffer.from('text'), { mediaType: 'constructor' }), { message: /not WAV/ });
});

t.test('a recording opens both before and after it is closed', async (t) => {
  const path = `${t.testdir()}/call.wav`;
  const writer = new WavWriter(path);
  writer.write(tone());
  t.same(await decodeAudio(readFileSync(path)), tone());
  writer.close();
  t.same(readFileSync(path), wav(tone()));
});
