const SMALL = 4096;

/** Bytes in one piece of memory, however small the pieces that they came in. */
export class ByteQueue {
  #bytes = new Uint8Array();
  #start = 0;
  #end = 0;

  get length(): number {
    return this.#end - this.#start;
  }

  push(bytes: Uint8Array): void {
    if (this.#end + bytes.length > this.#bytes.length) this.#moveTo(Math.ceil(1.5 * (this.length + bytes.length)));
    this.#bytes.set(bytes, this.#end);
    this.#end += bytes.length;
  }

  /** A view, which is good until the next change. */
  peek(offset: number, count: number): Uint8Array {
    return this.#bytes.subarray(this.#start + offset, Math.min(this.#start + offset + count, this.#end));
  }

  drop(count: number): void {
    this.#start += count;
    if (this.length > 0) return;
    [this.#start, this.#end] = [0, 0];
    if (this.#bytes.length > SMALL) this.#moveTo(SMALL);
  }

  #moveTo(size: number): void {
    const kept = this.peek(0, this.length);
    this.#bytes = new Uint8Array(Math.max(size, SMALL));
    this.#bytes.set(kept);
    [this.#start, this.#end] = [0, kept.length];
  }
}
