/** Stretches of this many bytes are compared whole before any word is, since most do not change. */
const BLOCK = 2048;
/** A run goes on over this many equal words, as a new one would cost as much. */
const GAP = 2;

interface Region {
  readonly start: number;
  readonly bytes: Buffer;
  readonly words: Int32Array;
}

/** A copy of some ranges of a memory, against which later states are kept as their few changes. */
export class Snapshot {
  readonly #bytes: Buffer;
  readonly #words: Int32Array;
  readonly #regions: readonly Region[];
  readonly #scratch: Int32Array;

  /** The ranges are in bytes, and whole words. */
  constructor(memory: Buffer, ranges: readonly (readonly [start: number, end: number])[]) {
    this.#bytes = memory;
    this.#words = new Int32Array(memory.buffer);
    this.#regions = ranges.map(([start, end]) => {
      const words = this.#words.slice(start / 4, end / 4);
      return { start, words, bytes: Buffer.from(words.buffer) };
    });
    this.#scratch = new Int32Array(2 * this.#regions.reduce((sum, { words }) => sum + words.length + 2, 0));
  }

  /** Runs of words, each after its position and its length. */
  changes(): Int32Array {
    let used = 0;
    for (const region of this.#regions) {
      const { start, bytes } = region;
      for (let from = 0; from < bytes.length; from += BLOCK) {
        const to = Math.min(from + BLOCK, bytes.length);
        if (bytes.compare(this.#bytes, start + from, start + to, from, to) !== 0)
          used = this.#noteRuns(region, from / 4, to / 4, used);
      }
    }
    return this.#scratch.slice(0, used);
  }

  restore(changes: Int32Array = new Int32Array()): void {
    const words = this.#words;
    for (const region of this.#regions) words.set(region.words, region.start / 4);
    for (let read = 0; read < changes.length; ) {
      let position = changes[read++] as number;
      for (let left = changes[read++] as number; left > 0; left--) words[position++] = changes[read++] as number;
    }
  }

  /** Adds to the scratch array from `used` on, and gives its new length. */
  #noteRuns({ start, words: before }: Region, from: number, to: number, used: number): number {
    const [now, scratch, base] = [this.#words, this.#scratch, start / 4];
    let write = used;
    for (let first = from; first < to; first++) {
      if (now[base + first] === before[first]) continue;
      let last = first;
      for (let at = first + 1; at < to && at <= last + GAP + 1; at++) if (now[base + at] !== before[at]) last = at;
      scratch[write++] = base + first;
      scratch[write++] = last - first + 1;
      for (; first <= last; first++) scratch[write++] = now[base + first] as number;
    }
    return write;
  }
}
