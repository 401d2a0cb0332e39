// Signals and measurements that share no code with the product.

const ROWS = [697, 770, 852, 941];
const COLUMNS = [1209, 1336, 1477, 1633];
export const KEYPAD = '123A456B789C*0#D';

export const peakOf = (dbm0) => 22_700 * 10 ** (dbm0 / 20);

export function sines(hertz, milliseconds, { dbm0 = -10, rate = 8000 } = {}) {
  return Int16Array.from({ length: (milliseconds * rate) / 1000 }, (_, index) =>
    Math.round(hertz.reduce((sum, f) => sum + peakOf(dbm0) * Math.sin((2 * Math.PI * f * index) / rate), 0)),
  );
}

export function keyHertz(key) {
  const place = KEYPAD.indexOf(key);
  return [ROWS[place >> 2], COLUMNS[place & 3]];
}

export const keyTone = (key, milliseconds = 100) => sines(keyHertz(key), milliseconds);
export const silence = (milliseconds) => new Int16Array(milliseconds * 8);

export function join(...parts) {
  const samples = new Int16Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    samples.set(part, at);
    at += part.length;
  }
  return samples;
}

export const clipped = (values) => new Int16Array(values.map((value) => Math.max(-32_768, Math.min(32_767, value))));
export const powerOf = (samples) => samples.reduce((sum, sample) => sum + sample * sample, 0) / samples.length;
export const keyTones = (keys) => join(...[...keys].flatMap((key) => [keyTone(key), silence(100)]));

/** The level of one frequency, in dBm0. */
export function levelAt(samples, hertz, rate = 8000) {
  let [real, imaginary] = [0, 0];
  for (const [index, sample] of samples.entries()) {
    real += sample * Math.cos((2 * Math.PI * hertz * index) / rate);
    imaginary += sample * Math.sin((2 * Math.PI * hertz * index) / rate);
  }
  return 20 * Math.log10((2 * Math.hypot(real, imaginary)) / samples.length / peakOf(0));
}

export const isSilent = (samples) => samples.every((sample) => Math.abs(sample) <= 8);

function likeness(samples, at, piece) {
  let [product, own, other] = [0, 1, 1];
  for (let index = 0; index < piece.length; index++) {
    product += samples[at + index] * piece[index];
    own += samples[at + index] ** 2;
    other += piece[index] ** 2;
  }
  return product / Math.sqrt(own * other);
}

/** The share of `pattern` that is in `samples`. It goes piece by piece, as a jitter buffer may shift each. */
export function shareHeard(samples, pattern) {
  const pieces = Array.from({ length: Math.floor(pattern.length / 320) }, (_, index) =>
    pattern.subarray(index * 320, index * 320 + 160),
  );
  const loud = pieces.filter((piece) => piece.subarray(0, 16).some((sample) => Math.abs(sample) > 500));
  const found = loud.filter((piece) => {
    const opening = piece.subarray(0, 16);
    return samples.some((_, at) => likeness(samples, at, opening) > 0.99 && likeness(samples, at, piece) > 0.9995);
  });
  return found.length / loud.length;
}

/** The value of each code, from the segment tables of G.711. */
const VALUES = {
  PCMU: Int16Array.from({ length: 256 }, (_, code) => {
    const [segment, step] = [(~code >> 4) & 7, ~code & 15];
    return (code & 128 ? 4 : -4) * ((2 * step + 33) * 2 ** segment - 33);
  }),
  PCMA: Int16Array.from({ length: 256 }, (_, code) => {
    const [segment, step] = [((code ^ 0x55) >> 4) & 7, (code ^ 0x55) & 15];
    return (code & 128 ? 8 : -8) * (segment === 0 ? 2 * step + 1 : (2 * step + 33) * 2 ** (segment - 1));
  }),
};

function nearestCodes(values) {
  const sorted = [...values.keys()].sort((a, b) => values[a] - values[b]);
  let place = 0;
  return Uint8Array.from({ length: 65_536 }, (_, index) => {
    while (place < 255 && 2 * (index - 32_768) >= values[sorted[place]] + values[sorted[place + 1]]) place++;
    return sorted[place];
  });
}

const CODES = { PCMU: nearestCodes(VALUES.PCMU), PCMA: nearestCodes(VALUES.PCMA) };

function lookUp(inputs, table, offset, outputs) {
  for (let at = 0; at < inputs.length; at++) outputs[at] = table[inputs[at] + offset];
  return outputs;
}

export const fromG711 = (codes, codec = 'PCMU') => lookUp(codes, VALUES[codec], 0, new Int16Array(codes.length));
export const toG711 = (samples, codec = 'PCMU') => lookUp(samples, CODES[codec], 32_768, Buffer.alloc(samples.length));

/** A WAV file. `data` is samples, or bytes in the stated format. */
export function wav(data, { rate = 8000, channels = 1, tag = 1, bits = 16, size, extensible, before = [] } = {}) {
  const bytes = Buffer.from(data.buffer, data.byteOffset, data.byteLength);
  const format = Buffer.alloc(extensible ? 40 : 16);
  format.writeUInt16LE(extensible ? 0xfffe : tag, 0);
  format.writeUInt16LE(channels, 2);
  format.writeUInt32LE(rate, 4);
  format.writeUInt32LE((rate * channels * bits) / 8, 8);
  format.writeUInt16LE((channels * bits) / 8, 12);
  format.writeUInt16LE(bits, 14);
  if (extensible) format.writeUInt16LE(tag, 24);
  const chunks = [chunk('fmt ', format), ...before.map((other) => chunk(...other)), chunk('data', bytes, size)];
  return chunk('RIFF', Buffer.concat([Buffer.from('WAVE'), ...chunks]), size);
}

function chunk(name, body, size = body.length) {
  const head = Buffer.alloc(8, name);
  head.writeUInt32LE(size, 4);
  return Buffer.concat([head, body, Buffer.alloc(body.length % 2)]);
}

/** The samples of a 16-bit WAV file. */
export function samplesOf(file) {
  const start = file.indexOf('data') + 8;
  return new Int16Array(Uint8Array.from(file.subarray(start, file.length - ((file.length - start) % 2))).buffer);
}
