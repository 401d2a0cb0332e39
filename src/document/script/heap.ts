const PAGE = 64 * 1024;
const MEGABYTE = 1024 * 1024;
/** As QuickJS is built. Its memory holds static data, then this much stack, then what it allocates. */
const STACK_BYTES = 5 * MEGABYTE;
const MAX_STATIC_BYTES = 2 * PAGE;
const MAX_CONTEXT_BYTES = 32 * MEGABYTE;

/** Everything that one context has: QuickJS's static data and allocations. */
export class Image {
  /** Out of date while the image is in the heap. */
  bytes?: Buffer;
  size = 0;
}

/** The memory that QuickJS runs in. It never grows, since QuickJS's own limit does not hold in WASM. */
export class FixedMemory extends WebAssembly.Memory {
  readonly #onFull: () => void;

  constructor(onFull: () => void) {
    const pages = (MAX_STATIC_BYTES + STACK_BYTES + MAX_CONTEXT_BYTES) / PAGE;
    super({ initial: pages, maximum: pages });
    this.#onFull = onFull;
  }

  override grow(): never {
    this.#onFull();
    throw new RangeError('the memory is full');
  }
}

/**
 * Gives contexts the memory in turn, by copying their images in and out. So a script that is
 * stopped at any instruction can spoil only its own image.
 */
export class Heap {
  readonly #memory: Buffer;
  readonly #start: number;
  readonly #staticBytes: number;
  /** The address of the allocator's note of where its allocations end. */
  readonly #endPointer: number;
  #blank?: Buffer;
  #loaded?: Image;

  /** Must be made before any of QuickJS has run, when its allocations still end at the top of the stack. */
  constructor(memory: WebAssembly.Memory, stackTop: number) {
    this.#memory = Buffer.from(memory.buffer);
    this.#start = stackTop;
    this.#staticBytes = stackTop - STACK_BYTES;
    const fits = this.#staticBytes > 0 && this.#staticBytes <= MAX_STATIC_BYTES;
    const words = new Uint32Array(memory.buffer, 0, fits ? this.#staticBytes / 4 : 0);
    const index = words.indexOf(stackTop);
    if (index < 0 || index !== words.lastIndexOf(stackTop)) throw new Error("QuickJS's memory has an unknown layout");
    this.#endPointer = index * 4;
  }

  /** The bytes in use by the image that is in the heap. */
  get size(): number {
    return this.#staticBytes + this.#memory.readUInt32LE(this.#endPointer) - this.#start;
  }

  /** Makes the present state the one that new images start from. */
  markBlank(): void {
    this.#blank = this.#copyOut();
  }

  load(image: Image): void {
    if (image === this.#loaded) return;
    if (this.#loaded) this.#loaded.bytes = this.#copyOut(this.#loaded.bytes);
    const bytes = image.bytes ?? this.#blank;
    bytes?.copy(this.#memory, 0, 0, this.#staticBytes);
    bytes?.copy(this.#memory, this.#start, this.#staticBytes, this.size);
    this.#loaded = image;
  }

  discard(image: Image): void {
    if (image === this.#loaded) this.#loaded = undefined;
    image.bytes = undefined;
  }

  #copyOut(old?: Buffer): Buffer {
    const { size } = this;
    // Room to spare saves a new buffer for every few allocations.
    const bytes = old && old.length >= size ? old : Buffer.allocUnsafeSlow(size + (size >> 3));
    this.#memory.copy(bytes, 0, 0, this.#staticBytes);
    this.#memory.copy(bytes, this.#staticBytes, this.#start, this.#start + size - this.#staticBytes);
    return bytes;
  }
}
