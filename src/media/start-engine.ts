import { UserError } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import { loadAddon, whyUnavailable } from './addon.js';
import { type EngineName, MediaEngine } from './engine.js';
import { nativeHost } from './native-host.js';
import type { PortLimits } from './port-range.js';
import { workerHost } from './worker-host.js';

export interface StartEngineOptions {
  /** Without it, native is tried first. */
  readonly name?: EngineName;
  readonly log: Log;
  readonly ports?: PortLimits;
}

export function startEngine({ name, log, ports }: StartEngineOptions): MediaEngine {
  const chosen = chooseEngine(name, log);
  return new MediaEngine({ name: chosen, host: chosen === 'native' ? nativeHost : workerHost, log, ports });
}

/** Says why, where it falls back to WASM. */
export function chooseEngine(name: EngineName | undefined, log: Log): EngineName {
  if (name === 'wasm') return name;
  try {
    loadAddon();
    return 'native';
  } catch (error) {
    const problem = whyUnavailable(error);
    if (name === 'native') throw new UserError(problem);
    log.warn(`${problem} Using WASM.`);
    return 'wasm';
  }
}
