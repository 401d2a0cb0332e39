// Ways to damage an input. Each takes bytes and gives new ones.

const LIMITS = [0, 1, 2, 0x7f, 0x80, 0xff, 0x100, 0x7fff, 0x8000, 0xffff, 0x10000, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1];
const NUMBERS = [...LIMITS.map(String), '-1', '1.5', '1e999', '007', '4294967296', '9'.repeat(30), ''];
const SYMBOLS = [...' \t\r\n\0:;,.=<>"\'\\/%&@?[](){}*-é\u2028\ufeff', '\r\n', '\r\n ', '\r\n\r\n'];
/** A table that is a plain object has these too. */
const INHERITED = ['constructor', '__proto__', 'toString'];
const HEADER_BYTES = 64;

const spliced = (bytes, start, length, insert = '') =>
  Buffer.concat([bytes.subarray(0, start), Buffer.from(insert), bytes.subarray(start + length)]);

/** From 1 up to `most`, with each order of magnitude as likely as the next. */
const size = (random, most) => Math.floor(Math.max(most, 1) ** random.next());

/** Headers are short and decide the most, so they get half of the damage. */
const place = (random, { length }) => random.below(1 + (random.below(2) ? length : Math.min(length, HEADER_BYTES)));

function piece(random, bytes, most = bytes.length) {
  const start = random.below(bytes.length);
  return bytes.subarray(start, start + size(random, most));
}

function replaceMatch(bytes, random, pattern, replace) {
  const match = random.pick([...bytes.toString('latin1').matchAll(pattern)]);
  return match ? spliced(bytes, match.index, match[0].length, replace(match[0])) : bytes;
}

const ANY = [
  (bytes, { random }) => spliced(bytes, place(random, bytes), 1, [random.below(256)]),
  (bytes, { random }) => spliced(bytes, place(random, bytes), size(random, 32)),
  (bytes, { random }) => bytes.subarray(0, place(random, bytes)),
  (bytes, { random, other }) => spliced(bytes, place(random, bytes), random.below(8), piece(random, other)),
];

const BINARY = [
  ...ANY,
  (bytes, { random }) => {
    const at = place(random, bytes);
    return spliced(bytes, at, 1, [bytes[at] ^ (1 << random.below(8))]);
  },
  ...[1, 2, 4].map((width) => (bytes, { random }) => {
    const field = Buffer.alloc(width);
    const value = random.below(2) ? random.pick(LIMITS) : size(random, 256 ** width);
    field[random.pick(['writeUIntBE', 'writeUIntLE'])](value % 256 ** width, 0, width);
    return spliced(bytes, place(random, bytes) & -width, width, field);
  }),
];

const TEXT = [
  ...ANY,
  (bytes, { random }) => spliced(bytes, random.below(bytes.length), random.below(2), random.pick(SYMBOLS)),
  (bytes, { random }) => replaceMatch(bytes, random, /[^\w]/g, () => random.pick(SYMBOLS)),
  (bytes, { random }) => replaceMatch(bytes, random, /\d+/g, () => random.pick(NUMBERS)),
  (bytes, { random }) => replaceMatch(bytes, random, /[\w-]+/g, () => random.pick(INHERITED)),
  (bytes, { random, other }) =>
    replaceMatch(bytes, random, /[\w-]+/g, () => random.pick(String(other).match(/[\w-]+/g))),
  (bytes, { random }) => replaceMatch(bytes, random, /^.*\r?\n/gm, (line) => random.pick(['', line + line])),
  (bytes, { random, other }) =>
    replaceMatch(bytes, random, /\n/g, () => `\n${random.pick(String(other).split('\n'))}\n`),
];

/** Repeats a piece many times, which is what shows up a parser that goes back over its input. */
function stretch(bytes, { random, maxBytes }) {
  const start = random.below(bytes.length);
  const unit = random.below(3) ? bytes.subarray(start, start + size(random, 64)) : Buffer.from(random.pick(SYMBOLS));
  const room = Math.max(maxBytes - bytes.length, 0) * random.pick([0.01, 0.5, 1]);
  return unit.length > 0 ? spliced(bytes, start, 0, Buffer.alloc(room - (room % unit.length), unit)) : bytes;
}

function mutator(changes) {
  /** `other` is another sound input, to take pieces from. */
  return (random, sound, { other = sound, maxBytes }) => {
    const context = { random, other: Buffer.from(other), maxBytes };
    let bytes = Buffer.from(sound);
    for (let count = size(random, 6); count > 0; count--) bytes = random.pick(changes)(bytes, context);
    if (random.below(10) > 0) return bytes;
    bytes = stretch(random.below(2) ? bytes : Buffer.from(sound), context);
    return random.below(2) ? bytes : stretch(bytes, context);
  };
}

export const mutateBinary = mutator(BINARY);
export const mutateText = mutator(TEXT);

/** A target's `generate`, from a list of sound inputs. */
export const mutantsOf = (samples, mutate, maxBytes) => (random) =>
  mutate(random, random.pick(samples), { other: random.pick(samples), maxBytes });
