import { findBlankLine } from '../../../sip/message/frame.js';
import { type Content, decodeBody, type Headers, readHead, WireError } from './envelope.js';

export const MAX_MESSAGE_BYTES = 1024 * 1024;
export const MAX_HEAD_BYTES = 64 * 1024;
const LF = 0x0a;
/** Servers leave line breaks, and the NUL of a C string, after a message. */
const FILLERS = [0x00, 0x0a, 0x0d, 0x20];

/** Reads a start line, and gives the whole message's length if the line has it. Throws a `WireError`. */
export type StartLineReader<Start> = (line: string) => { readonly start: Start; readonly length?: number };

/** Finds the messages in a stream of bytes, wherever it is cut. After a `WireError` it is of no more use. */
export class MessageReader<Start extends object> {
  readonly #readStartLine: StartLineReader<Start>;
  readonly #limit: number;
  #store: Buffer = Buffer.alloc(0);
  #bytes: Buffer = this.#store;
  /** How far the bytes are known to hold no blank line. */
  #searched = 0;
  #line?: ReturnType<StartLineReader<Start>> & { readonly end: number };
  #head?: { readonly headers: Headers; readonly bodyStart: number; readonly end: number };

  constructor(readStartLine: StartLineReader<Start>, limit = MAX_MESSAGE_BYTES) {
    this.#readStartLine = readStartLine;
    this.#limit = limit;
  }

  /** Whether part of a message has come. */
  get pending(): boolean {
    return this.#bytes.length > 0;
  }

  /** Gives the messages that come before a fault, and then throws a `WireError`. */
  *push(chunk: Buffer): Generator<Start & Content> {
    this.#append(chunk);
    for (let message = this.#next(); message; message = this.#next()) yield message;
    if (!this.pending) this.#store = this.#bytes = Buffer.alloc(0);
  }

  /** The store doubles, so that a trickle costs no more than a burst. */
  #append(chunk: Buffer): void {
    const size = this.#bytes.length + chunk.length;
    let offset = this.#bytes.byteOffset - this.#store.byteOffset;
    if (offset + size > this.#store.length) {
      this.#store = Buffer.concat([this.#bytes], 2 * size);
      offset = 0;
    }
    chunk.copy(this.#store, offset + this.#bytes.length);
    this.#bytes = this.#store.subarray(offset, offset + size);
  }

  #next(): (Start & Content) | undefined {
    if (!this.#head) this.#findHead();
    const [line, head] = [this.#line, this.#head];
    if (!line || !head || this.#bytes.length < head.end) return undefined;
    const body = decodeBody(this.#bytes.subarray(head.bodyStart, head.end), head.headers);
    this.#bytes = this.#bytes.subarray(head.end);
    [this.#line, this.#head, this.#searched] = [undefined, undefined, 0];
    return { ...line.start, headers: head.headers, body };
  }

  #findHead(): void {
    if (this.#searched === 0) {
      const first = this.#bytes.findIndex((byte) => !FILLERS.includes(byte));
      this.#bytes = this.#bytes.subarray(first < 0 ? this.#bytes.length : first);
    }
    const from = Math.max(this.#searched - 2, 0);
    const fresh = this.#bytes.subarray(from, MAX_HEAD_BYTES);
    this.#searched = this.#bytes.length;
    // The start line is judged as soon as it is in, so that nobody waits for the end of garbage.
    if (!this.#line && fresh.includes(LF)) {
      const end = from + fresh.indexOf(LF);
      this.#line = { ...this.#readStartLine(this.#bytes.toString('latin1', 0, end).trim()), end };
    }
    const blank = findBlankLine(fresh);
    if (!this.#line || !blank) {
      if (this.#searched >= MAX_HEAD_BYTES) throw new WireError(`the headers are longer than ${MAX_HEAD_BYTES} bytes`);
      return;
    }
    const bodyStart = from + blank[1];
    const { headers, contentLength } = readHead(this.#bytes.toString('utf8', this.#line.end + 1, bodyStart));
    // Some servers declare a length that is too short for their own Content-Length.
    const end = Math.max(bodyStart + contentLength, this.#line.length ?? 0);
    if (end > this.#limit) throw new WireError(`a message is longer than ${this.#limit} bytes`);
    this.#head = { headers, bodyStart, end };
  }
}
