import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import variant from '@jitl/quickjs-wasmfile-release-sync';
import {
  newQuickJSWASMModuleFromVariant,
  newVariant,
  type QuickJSContext,
  type QuickJSHandle,
  type QuickJSSyncVariant,
  type QuickJSWASMModule,
} from 'quickjs-emscripten-core';
import { messageOf } from '../../runtime/errors.js';
import { startDeadline } from './deadline.js';
import { EDITOR } from './edits.js';
import { OUT_OF_MEMORY, TOO_LONG } from './errors.js';
import { FixedMemory, Heap, type Image } from './heap.js';
import { addMeter, type Gauges } from './meter.js';

const MAX_STACK = 128 * 1024;
const MAX_MESSAGE_LENGTH = 500;
/** For all contexts together. Past it, only small ones may grow. */
const MAX_TOTAL_BYTES = 1024 * 1024 * 1024;
const SMALL_IMAGE_BYTES = 4 * 1024 * 1024;

/** A script, or a list of edits as JSON. */
export type Job = { readonly code: string } | { readonly edits: string };

/** How a run ended. After `stopped`, the image is spoiled. */
export type Outcome =
  | { readonly kind: 'returned'; readonly text?: string }
  | { readonly kind: 'threw' | 'stopped'; readonly problem: string };

let compiled: Promise<WebAssembly.Module> | undefined;

async function compile(): Promise<WebAssembly.Module> {
  const path = createRequire(import.meta.url).resolve('@jitl/quickjs-wasmfile-release-sync/wasm');
  return WebAssembly.compile(new Uint8Array(addMeter(await readFile(path))));
}

/**
 * A metered QuickJS with a single context, of which every image is a copy. No handle but the editor's
 * outlives a run, so the JavaScript side of that context is valid for all of them.
 */
export class Engine {
  readonly #heap: Heap;
  readonly #gauges: Gauges;
  readonly #context: QuickJSContext;
  readonly #editor: QuickJSHandle;
  readonly #stackTop: number;
  #totalBytes = 0;
  #isLate?: () => boolean;
  #stopReason = TOO_LONG;

  static async create(): Promise<Engine> {
    compiled ??= compile();
    const module = await compiled;
    let engine: Engine | undefined;
    let parts: [Heap, Gauges] | undefined;
    const wasmMemory = new FixedMemory(() => {
      if (engine) engine.#stop(OUT_OF_MEMORY);
    });
    const instantiateWasm = (imports: WebAssembly.Imports, done: (instance: WebAssembly.Instance) => void) => {
      const instance = new WebAssembly.Instance(module, imports);
      const gauges = instance.exports as unknown as Gauges;
      parts = [new Heap(wasmMemory, gauges.stackPointer.value), gauges];
      done(instance);
      return instance.exports;
    };
    // The package's types describe its CommonJS build, where the variant sits one level down.
    const quickJs = await newQuickJSWASMModuleFromVariant(
      newVariant(variant as unknown as QuickJSSyncVariant, { wasmMemory, emscriptenModule: { instantiateWasm } }),
    );
    if (!parts) throw new Error('QuickJS did not start');
    engine = new Engine(quickJs, ...parts);
    return engine;
  }

  private constructor(quickJs: QuickJSWASMModule, heap: Heap, gauges: Gauges) {
    this.#heap = heap;
    this.#gauges = gauges;
    this.#stackTop = gauges.stackPointer.value;
    const runtime = quickJs.newRuntime();
    runtime.setMaxStackSize(MAX_STACK);
    // Fuel does not count time spent outside WASM, such as in Date. This runs every 10,000 turns or calls.
    runtime.setInterruptHandler(() => {
      this.#isLate ??= startDeadline();
      if (this.#isLate()) this.#stop(TOO_LONG);
    });
    this.#context = runtime.newContext();
    this.#editor = this.#context.unwrapResult(this.#context.evalCode(EDITOR));
    heap.markBlank();
  }

  /** What the last run left of its fuel. */
  get fuel(): number {
    return this.#gauges.fuel.value;
  }

  run(image: Image, job: Job, fuel: number): Outcome {
    this.#heap.load(image);
    // A trap leaves the stack where it was.
    this.#gauges.stackPointer.value = this.#stackTop;
    this.#gauges.fuel.value = fuel;
    this.#isLate = undefined;
    this.#stopReason = TOO_LONG;
    try {
      const outcome = this.#perform(job);
      this.#weigh(image);
      if (this.fuel >= 0) return outcome;
    } catch (error) {
      // Not the meter's trap, but such as an overflow of Node's own stack.
      if (this.fuel >= 0) return { kind: 'stopped', problem: `the script failed: ${messageOf(error)}` };
    }
    return { kind: 'stopped', problem: this.#stopReason };
  }

  discard(image: Image): void {
    this.#totalBytes -= image.size;
    image.size = 0;
    this.#heap.discard(image);
  }

  #perform(job: Job): Outcome {
    const context = this.#context;
    const result =
      'code' in job
        ? context.evalCode(job.code, 'script', { type: 'global' })
        : context.newString(job.edits).consume((json) => context.callFunction(this.#editor, context.undefined, json));
    if (result.error) {
      const message = result.error.consume((error) => context.getString(error)).slice(0, MAX_MESSAGE_LENGTH);
      // QuickJS refuses the very largest allocations without asking for memory.
      if (message === 'InternalError: out of memory') this.#stop(OUT_OF_MEMORY);
      return { kind: 'threw', problem: message || 'the script threw an exception' };
    }
    const text = result.value.consume((value) =>
      context.typeof(value) === 'string' ? context.getString(value) : undefined,
    );
    return { kind: 'returned', text };
  }

  #weigh(image: Image): void {
    const growth = this.#heap.size - image.size;
    image.size += growth;
    this.#totalBytes += growth;
    if (growth > 0 && image.size > SMALL_IMAGE_BYTES && this.#totalBytes > MAX_TOTAL_BYTES) {
      this.#stop(`${OUT_OF_MEMORY}, since all calls' scripts together hold too much`);
    }
  }

  /** Empties the tank, so that the script traps at once and cannot catch it. */
  #stop(reason: string): void {
    this.#stopReason = reason;
    this.#gauges.fuel.value = -1;
  }
}
