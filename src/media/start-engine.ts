import { UserError } from '../runtime/errors.js';
import type { Log } from '../runtime/log.js';
import { whyUnavailable } from './addon.js';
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
  if (name !== 'wasm') {
    try {
      return new MediaEngine({ name: 'native', host: nativeHost, log, ports });
    } catch (error) {
      const problem = whyUnavailable(error);
      if (name === 'native') throw new UserError(problem);
      log.warn(`${problem} Using WASM.`);
    }
  }
  return new MediaEngine({ name: 'wasm', host: workerHost, log, ports });
}
