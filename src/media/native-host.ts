import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { getSystemErrorName } from 'node:util';
import { BadCommandError, type HostFactory } from './host.js';

interface AddonHost {
  /** Gives 0 or an errno. */
  bind(channel: number, ip: string, port: number): number;
  unbind(channel: number): void;
  loadClip(id: number, samples: Int16Array): void;
  submit(commands: Uint32Array): void;
  takeReport(): { events: Uint32Array; badCommand: boolean };
  close(): void;
}

interface Addon {
  Host: new (useIoUring: boolean, onReport: () => void) => AddonHost;
}

const BUILD = new URL('../../native/addon/build/', import.meta.url);

/** Throws an error whose first line says why the addon is not to be had. */
function loadAddon(): Addon {
  const binary = new URL('Release/tipring.node', BUILD);
  if (existsSync(binary)) return createRequire(import.meta.url)(fileURLToPath(binary));
  const failure = new URL('failure.log', BUILD);
  throw new Error(existsSync(failure) ? readFileSync(failure, 'utf8') : 'it has not been built; run "npm run build"');
}

/** The core on the addon's media thread. */
export const nativeHost: HostFactory = (listener) => {
  const addon: AddonHost = new (loadAddon().Host)(process.env.TIPRING_IO_URING !== '0', () => {
    const { events, badCommand } = addon.takeReport();
    if (badCommand) listener.onFault(new BadCommandError());
    listener.onEvents(events);
  });
  return {
    async bind(channel, { ip, port }) {
      const errno = addon.bind(channel, ip, port);
      if (errno === 0) return;
      const code = getSystemErrorName(-errno);
      throw Object.assign(new Error(`bind ${code} ${ip}:${port}`), { code });
    },
    unbind: (channel) => addon.unbind(channel),
    loadClip: (id, samples) => addon.loadClip(id, samples),
    submit: (commands) => addon.submit(commands),
    close: async () => addon.close(),
  };
};
