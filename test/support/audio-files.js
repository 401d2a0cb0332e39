import { sines, toG711, wav } from './audio.js';

const bytesOf = (samples, width, write) => {
  const bytes = Buffer.alloc(samples.length * width);
  for (const [index, sample] of samples.entries()) write(bytes, sample, index * width);
  return bytes;
};

export function au(encoding, rate, data, size = data.length) {
  const header = Buffer.alloc(28, '.snd');
  for (const [index, word] of [28, size, encoding, rate, 1].entries()) header.writeUInt32BE(word, 4 + 4 * index);
  return Buffer.concat([header, data]);
}

/** A 1 kHz tone in each form of file, with the hints that the form needs. */
export function toneFiles(milliseconds) {
  const tone = (rate = 8000) => sines([1000], milliseconds, { rate });
  return {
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
}
