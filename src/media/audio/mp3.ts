import { AudioError, type Pcm } from './pcm.js';

/** Bytes decoded at a time: a second or two of audio. */
const SLICE = 16 * 1024;
const ID3_HEADER = 10;

/** Where the audio starts, behind any ID3 tag. */
function audioStart(bytes: Buffer): number {
  if (bytes.toString('latin1', 0, 3) !== 'ID3') return 0;
  return ID3_HEADER + bytes.subarray(6, ID3_HEADER).reduce((size, byte) => size * 128 + (byte & 0x7f), 0);
}

/** Raw G.711 can start with the same bits, so this is asked only of a file that is not named as such. */
export function isMp3(bytes: Buffer): boolean {
  const [first = 0, second = 0] = bytes;
  return audioStart(bytes) > 0 || (first === 0xff && (second & 0xe0) === 0xe0 && (second & 0x06) !== 0);
}

/** The audio, piece by piece. */
export async function* readMp3(file: Buffer): AsyncGenerator<Pcm> {
  const bytes = file.subarray(audioStart(file));
  checkComplete(bytes);
  // Loaded on demand, as most gateways never meet an MP3.
  const { MPEGDecoder } = await import('mpg123-decoder');
  const decoder = new MPEGDecoder();
  await decoder.ready;
  let decoded = 0;
  try {
    for (let at = 0; at < bytes.length; at += SLICE) {
      const { channelData, samplesDecoded, sampleRate } = decoder.decode(bytes.subarray(at, at + SLICE));
      const [left, right = left] = channelData;
      if (!left || !right || samplesDecoded === 0) continue;
      decoded += samplesDecoded;
      const mono = left.map((sample, index) => (sample + (right[index] ?? 0)) / 2);
      yield { encoding: 'f32', bigEndian: false, channels: 1, rate: sampleRate, data: Buffer.from(mono.buffer) };
    }
  } finally {
    decoder.free();
  }
  if (decoded === 0) throw new AudioError('the MP3 file is truncated or damaged: it has no whole frame of audio');
}

/** Most encoders note the stream's length in its first frame. Without that, a cut cannot be seen. */
function checkComplete(bytes: Buffer): void {
  const tag = bytes.toString('latin1', 0, 44).search(/Xing|Info/);
  if (tag < 0 || bytes.length < tag + 16) return;
  const flags = bytes.readUInt32BE(tag + 4);
  const promised = flags & 2 ? bytes.readUInt32BE(tag + (flags & 1 ? 12 : 8)) : 0;
  // Some encoders count their tags in, so a small shortfall proves nothing.
  if (bytes.length < 0.9 * promised) {
    throw new AudioError(
      `the file is truncated: its header promises ${promised} bytes of audio, and ${bytes.length} follow`,
    );
  }
}
