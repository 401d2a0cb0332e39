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

const NATIVE = new URL('../../native/', import.meta.url);
const SOURCES = new URL('addon/', NATIVE);
const PLATFORM = `${process.platform}-${process.arch}`;

/** Throws an error whose first line says why the addon is not to be had. */
export function loadAddon(): Addon {
  return createRequire(import.meta.url)(fileURLToPath(existsSync(SOURCES) ? builtHere() : prebuilt()));
}

/** A checkout never takes the prebuilt one, which an earlier `npm pack` may have left from other sources. */
function builtHere(): URL {
  const binary = new URL('build/Release/tipring.node', SOURCES);
  if (existsSync(binary)) return binary;
  const failure = new URL('build/failure.log', SOURCES);
  throw new Error(existsSync(failure) ? readFileSync(failure, 'utf8') : 'it has not been built; run "npm run build"');
}

function prebuilt(): URL {
  const binary = new URL(`prebuilt/${PLATFORM}/tipring.node`, NATIVE);
  if (existsSync(binary)) return binary;
  throw new Error(`this package has no build of it for ${PLATFORM}; docs/install.md says how to make one`);
}

export function whyUnavailable(error: unknown): string {
  return `The native engine is unavailable: ${messageOf(error).split('\n')[0]}.`;
}
