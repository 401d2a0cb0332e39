// Finds the messages in a stream of bytes (RFC 3261 §18.3).
import { type Frame, findBlankLine, firstHeader, readFrame } from '../message/frame.js';

/** As much as a datagram can hold. */
export const MAX_MESSAGE_BYTES = 65_535;
const NEWLINES = [0x0d, 0x0a];
const PING_BYTES = 4;

export type Framed =
  | { readonly type: 'message'; readonly frame: Frame }
  | { readonly type: 'ping' }
  /** Nothing more can be read. The frame has the headers so far. */
  | { readonly type: 'too-large' | 'bad-length'; readonly frame: Frame };

export class Framer {
  #parts: Buffer[] = [];
  #size = 0;
  /** The length of the message under way, once its headers are in. */
  #expected?: number;
  #blankBytes = 0;

  /** Whether part of a message has come. */
  get pending(): boolean {
    return this.#size > 0;
  }

  *push(chunk: Buffer): Generator<Framed> {
    for (let rest = chunk; rest.length > 0; ) {
      if (!this.pending) {
        const start = rest.findIndex((byte) => !NEWLINES.includes(byte));
        this.#blankBytes += start < 0 ? rest.length : start;
        if (this.#blankBytes >= PING_BYTES) yield { type: 'ping' };
        if (this.#blankBytes >= PING_BYTES || start >= 0) this.#blankBytes = 0;
        if (start < 0) return;
        rest = rest.subarray(start);
      }
      const framed = this.#add(rest);
      if (!framed) return;
      yield framed;
      if (framed.type !== 'message') return;
      rest = rest.subarray(rest.length - (this.#size - (this.#expected ?? 0)));
      [this.#parts, this.#size, this.#expected] = [[], 0, undefined];
    }
  }

  /** Bytes are joined only when they may complete something, so that a trickle costs no more than a burst. */
  #add(chunk: Buffer): Framed | undefined {
    // A blank line has three bytes at most, so only the last two so far can be part of one.
    const tail = () => Buffer.concat(this.#parts.slice(-2).map((part) => part.subarray(-2))).subarray(-2);
    const endsHeaders =
      this.#expected === undefined && findBlankLine(this.pending ? Buffer.concat([tail(), chunk]) : chunk);
    this.#parts.push(chunk);
    this.#size += chunk.length;
    if (!endsHeaders && this.#size < (this.#expected ?? MAX_MESSAGE_BYTES)) return undefined;

    const bytes = this.#parts.length === 1 ? chunk : Buffer.concat(this.#parts);
    const [, bodyStart = Number.POSITIVE_INFINITY] = findBlankLine(bytes) ?? [];
    const frame = readFrame(bytes.subarray(0, MAX_MESSAGE_BYTES));
    const length = firstHeader(frame, 'content-length') ?? '0';
    if (!/^\d+$/.test(length)) return { type: 'bad-length', frame };
    this.#expected = bodyStart + Number(length);
    if (this.#expected > MAX_MESSAGE_BYTES) return { type: 'too-large', frame };
    if (this.#size < this.#expected) return undefined;
    const whole = bytes.subarray(0, this.#expected);
    return { type: 'message', frame: { ...frame, rest: whole.subarray(bodyStart), bytes: whole } };
  }
}
