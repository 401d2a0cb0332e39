import { Snapshot } from './snapshot.js';

const PAGE = 64 * 1024;
const MEGABYTE = 1024 * 1024;
/** As QuickJS is built. Its memory holds static data, then this much stack, then what it allocates. */
const STACK_BYTES = 5 * MEGABYTE;
const MAX_STATIC_BYTES = 2 * PAGE;
const MAX_CONTEXT_BYTES = 32 * MEGABYTE;

/** Everything that one context has of QuickJS's static data and allocations. Out of date while it is in the heap. */
export class Image {
  /** Where it differs from the blank image. */
  changes?: Int32Array;
  /** What it has allocated beyond the blank image. */
  growth?: Buffer;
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
  #blank?: Snapshot;
  #blankEnd = 0;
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
    return this.#staticBytes + this.#end - this.#start;
  }

  /** Makes the present state the one that new images start from. */
  markBlank(): void {
    this.#blankEnd = this.#end;
    this.#blank = new Snapshot(this.#memory, [
      [0, this.#staticBytes],
      [this.#start, this.#blankEnd],
    ]);
  }

  load(image: Image): void {
    if (image === this.#loaded) return;
    if (this.#loaded) this.#save(this.#loaded);
    this.#blank?.restore(image.changes);
    image.growth?.copy(this.#memory, this.#blankEnd, 0, Math.max(this.#end - this.#blankEnd, 0));
    this.#loaded = image;
  }

  discard(image: Image): void {
    if (image === this.#loaded) this.#loaded = undefined;
    image.changes = undefined;
    image.growth = undefined;
  }

  get #end(): number {
    return this.#memory.readUInt32LE(this.#endPointer);
  }

  #save(image: Image): void {
    const size = Math.max(this.#end - this.#blankEnd, 0);
    // Room to spare saves a new buffer for every few allocations.
    if (!image.growth || image.growth.length < size) image.growth = Buffer.allocUnsafeSlow(size + (size >> 3));
    this.#memory.copy(image.growth, 0, this.#blankEnd, this.#blankEnd + size);
    image.changes = this.#blank?.changes();
  }
}
