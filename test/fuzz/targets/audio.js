// WAV, AU and raw files, and what we read of an MP3 before its decoder does.
import assert from 'node:assert/strict';
import { decodeAudio } from '../../../dist/media/audio/decode.js';
import { AudioError } from '../../../dist/media/audio/pcm.js';
import { toneFiles } from '../../support/audio-files.js';
import { mutantsOf, mutateBinary } from '../mutate.js';
import { unlessA } from '../oracle.js';

const HINTS = [{}, {}, {}, { mediaType: 'audio/basic' }];
/** The most that a byte holds: in an MP3 at 8 kbit/s. */
const MAX_SAMPLES_A_BYTE = 8;

/** A tag, a frame that gives the length, and two frames of silence: MPEG-2.5 layer III, 8 kHz, mono. */
function mp3() {
  const frame = (content = '') => Buffer.concat([Buffer.from(`ffe318c0${'00'.repeat(9)}${content}`, 'hex')], 72);
  const tag = Buffer.from('ID3\x03\0\0\0\0\0\x02\0\0');
  return Buffer.concat([tag, frame('496e666f0000000300000002000000d8'), frame(), frame()]);
}

async function feed(input, index) {
  const samples = await decodeAudio(input, HINTS[index % HINTS.length]).catch((error) => unlessA(AudioError, error));
  assert.ok(!samples || samples.length <= MAX_SAMPLES_A_BYTE * input.length, `it gave ${samples?.length} samples`);
}

function open({ teardown }) {
  // The MP3 decoder prints a line for each damaged frame.
  const { error } = console;
  console.error = (text, ...more) => String(text).startsWith('mpg123-decoder:') || error(text, ...more);
  teardown(() => Object.assign(console, { error }));
  return { feed };
}

export const audio = {
  name: 'audio',
  count: 1000,
  generate: mutantsOf([...Object.values(toneFiles(10)).map(([bytes]) => bytes), mp3()], mutateBinary, 32 * 1024),
  open,
};
