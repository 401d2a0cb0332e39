import { MediaEngine } from '../../dist/media/engine.js';
import { startEngine } from '../../dist/media/start-engine.js';
import { WasmHost } from '../../dist/media/wasm-host.js';
import { captureLog } from './log.js';

async function whyNoNative() {
  try {
    await startEngine({ name: 'native', log: captureLog().log }).close();
    return false;
  } catch (error) {
    return error.message;
  }
}

/** Each engine, with the tap options that skip it where it cannot run. */
export const ENGINES = [
  ['native', { skip: await whyNoNative() }],
  ['wasm', {}],
];

/** The WASM engine on this thread, for a virtual clock. */
export function virtualEngine({ clock, network, log, ports }) {
  return new MediaEngine({ name: 'wasm', host: (listener) => new WasmHost(listener, { clock, network }), log, ports });
}
