import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import t from 'tap';
import { decodeAudio } from '../../dist/media/audio/decode.js';
import { levelAt, sines, wav } from '../support/audio.js';
import { needs } from '../support/processes.js';

function mp3(t, { rate = 44_100, channels = 1, flags = [] }) {
  const samples = Int16Array.from([...sines([1000], 3000, { rate })].flatMap((sample) => Array(channels).fill(sample)));
  const folder = t.testdir({ 'in.wav': wav(samples, { rate, channels }) });
  execFileSync('lame', ['--quiet', '--scale', '1', ...flags, 'in.wav', 'out.mp3'], { cwd: folder });
  return readFileSync(`${folder}/out.mp3`);
}

const FORMS = {
  'stereo at 44.1 kHz': { channels: 2 },
  'at a variable rate and 48 kHz': { rate: 48_000, flags: ['-V', '4'] },
  'at 22.05 kHz': { rate: 22_050, flags: ['-b', '64'] },
  'at 8 kHz': { rate: 8000, flags: ['-b', '32'] },
  'with large tags at both ends': { flags: ['--tt', 'Hold', '--add-id3v2', '--pad-id3v2-size', '50000'] },
};

for (const [name, form] of Object.entries(FORMS)) {
  t.test(`MP3 ${name} plays at the right pitch, level and length`, needs('lame', 'lame'), async (t) => {
    const samples = await decodeAudio(mp3(t, form));
    t.ok(Math.abs(samples.length - 24_000) < 80, `${samples.length} samples`);
    t.ok(Math.abs(levelAt(samples, 1000) + 10) < 0.6, `${levelAt(samples, 1000)} dBm0`);
  });
}

t.test('an MP3 that is cut short, or is none, is refused with the cause', needs('lame', 'lame'), async (t) => {
  const file = mp3(t, {});
  await t.rejects(decodeAudio(file.subarray(0, file.length / 2)), { message: /truncated: its header promises/ });
  await t.rejects(decodeAudio(Buffer.from('<html>Gone</html>'), { name: 'a.MP3' }), { message: /no whole frame/ });
});
