import { getSystemErrorName } from 'node:util';
import { type AddonHost, loadAddon } from './addon.js';
import { BadCommandError, type HostFactory } from './host.js';

/** The core on the addon's media thread. */
export const nativeHost: HostFactory = (listener) => {
  const addon: AddonHost = new (loadAddon().Host)(process.env.TIPRING_IO_URING !== '0', () => {
    const { events, badCommand } = addon.takeReport();
    if (badCommand) listener.onFault(new BadCommandError());
    listener.onEvents(events);
  });
  return {
    async bind(socket, { ip, port }) {
      const errno = addon.bind(socket, ip, port);
      if (errno === 0) return;
      const code = getSystemErrorName(-errno);
      throw Object.assign(new Error(`bind ${code} ${ip}:${port}`), { code });
    },
    unbind: (socket) => addon.unbind(socket),
    loadClip: (id, samples) => addon.loadClip(id, samples),
    submit: (commands) => addon.submit(commands),
    busyTime: () => addon.busyTime(),
    close: async () => addon.close(),
  };
};
