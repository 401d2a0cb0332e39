import variant from '@jitl/quickjs-wasmfile-release-sync';
import {
  newQuickJSWASMModuleFromVariant,
  newVariant,
  type QuickJSRuntime,
  type QuickJSSyncVariant,
  type QuickJSWASMModule,
} from 'quickjs-emscripten-core';

const PAGE = 64 * 1024;
const INITIAL_BYTES = 16 * 1024 * 1024;
const MAX_BYTES = 1024 * 1024 * 1024;
/** Each growth adds about a fifth. */
const GROWTHS_PER_SCRIPT = 4;

/** QuickJS's own memory limit does not hold in WASM, so the memory itself says no. */
class RationedMemory extends WebAssembly.Memory {
  growthsLeft = Number.POSITIVE_INFINITY;

  override grow(pages: number): number {
    if (this.growthsLeft-- <= 0) throw new RangeError('one script may not grow the heap further');
    return super.grow(pages);
  }
}

/** One QuickJS instance, whose memory many contexts share. */
export class Heap {
  readonly #module: QuickJSWASMModule;
  readonly #memory: RationedMemory;

  static async create(): Promise<Heap> {
    const wasmMemory = new RationedMemory({ initial: INITIAL_BYTES / PAGE, maximum: MAX_BYTES / PAGE });
    // The package's types describe its CommonJS build, where the variant sits one level down.
    const quickJs = newVariant(variant as unknown as QuickJSSyncVariant, { wasmMemory });
    return new Heap(await newQuickJSWASMModuleFromVariant(quickJs), wasmMemory);
  }

  private constructor(module: QuickJSWASMModule, memory: RationedMemory) {
    this.#module = module;
    this.#memory = memory;
  }

  newRuntime(): QuickJSRuntime {
    return this.#module.newRuntime();
  }

  /** Runs one script's work, within its ration of new memory. */
  rationed<T>(work: () => T): T {
    this.#memory.growthsLeft = GROWTHS_PER_SCRIPT;
    try {
      return work();
    } finally {
      this.#memory.growthsLeft = Number.POSITIVE_INFINITY;
    }
  }
}
