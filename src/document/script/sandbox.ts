import variant from '@jitl/quickjs-wasmfile-release-sync';
import {
  newQuickJSWASMModuleFromVariant,
  newVariant,
  type QuickJSSyncVariant,
  type QuickJSWASMModule,
} from 'quickjs-emscripten-core';
import { ScriptContext } from './context.js';

const PAGE = 64 * 1024;
const INITIAL_HEAP = 16 * 1024 * 1024;
/** For all contexts together. QuickJS's own limit does not hold in WASM. */
const MAX_HEAP = 1024 * 1024 * 1024;

/** Runs documents' scripts in QuickJS, where they can reach neither Node nor each other. */
export class Sandbox {
  #heap?: Promise<QuickJSWASMModule>;
  #open = 0;

  get openContexts(): number {
    return this.#open;
  }

  async createContext(): Promise<ScriptContext> {
    this.#heap ??= createHeap();
    const heap = this.#heap;
    const context = new ScriptContext((await heap).newRuntime(), (damaged) => {
      this.#open--;
      // What a damaged context held is lost to its heap, so new calls get a fresh one.
      if (damaged && this.#heap === heap) this.#heap = undefined;
    });
    this.#open++;
    return context;
  }
}

function createHeap(): Promise<QuickJSWASMModule> {
  const wasmMemory = new WebAssembly.Memory({ initial: INITIAL_HEAP / PAGE, maximum: MAX_HEAP / PAGE });
  // The package's types describe its CommonJS build, where the variant sits one level down.
  return newQuickJSWASMModuleFromVariant(newVariant(variant as unknown as QuickJSSyncVariant, { wasmMemory }));
}
