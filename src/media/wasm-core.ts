import { readFileSync } from 'node:fs';
import { initSync } from '../../wasm/pkg/core.js';

export * from '../../wasm/pkg/core.js';

/** The memory of this thread's instance of the core. */
export const { memory } = initSync({ module: readFileSync(new URL('../../wasm/pkg/core_bg.wasm', import.meta.url)) });
