import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { messageOf } from '../runtime/errors.js';
import type { Dsp } from './types.js';

export interface AddonHost {
  /** Gives 0 or an errno. */
  bind(socket: number, ip: string, port: number): number;
  unbind(socket: number): void;
  loadClip(id: number, samples: Int16Array): void;
  submit(commands: Uint32Array): void;
  takeReport(): { events: Uint32Array; badCommand: boolean };
  busyTime(): number;
  close(): void;
}

interface Addon extends Dsp {
  Host: new (useIoUring: boolean, onReport: () => void) => AddonHost;
}

const BUILD = new URL('../../native/addon/build/', import.meta.url);

/** Throws an error whose first line says why the addon is not to be had. */
export function loadAddon(): Addon {
  const binary = new URL('Release/tipring.node', BUILD);
  if (existsSync(binary)) return createRequire(import.meta.url)(fileURLToPath(binary));
  const failure = new URL('failure.log', BUILD);
  throw new Error(existsSync(failure) ? readFileSync(failure, 'utf8') : 'it has not been built; run "npm run build"');
}

export function whyUnavailable(error: unknown): string {
  return `The native engine is unavailable: ${messageOf(error).split('\n')[0]}.`;
}
