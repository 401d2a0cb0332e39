import { Worker } from 'node:worker_threads';
import type { Address } from '../runtime/network.js';
import type { HostFactory } from './host.js';

export type WorkerOrder =
  | { readonly type: 'bind'; readonly socket: number; readonly address: Address }
  | { readonly type: 'unbind'; readonly socket: number }
  | { readonly type: 'clip'; readonly id: number; readonly samples: Int16Array }
  | { readonly type: 'commands'; readonly commands: Uint32Array }
  | { readonly type: 'events-taken' };

export type WorkerReport =
  | { readonly type: 'bound'; readonly socket: number; readonly failure?: { message: string; code?: string } }
  | { readonly type: 'events'; readonly events: Uint32Array }
  | { readonly type: 'fault'; readonly error: Error };

/** The WASM core on a worker thread, so that prompts and barge-in go on while this thread is busy. */
export const workerHost: HostFactory = (listener) => {
  const worker = new Worker(new URL('./wasm-worker.js', import.meta.url), { execArgv: [] });
  const binding = new Map<number, (error?: Error) => void>();
  let stopped: Error | undefined;
  const post = (order: WorkerOrder): void => worker.postMessage(order);

  worker.on('message', (report: WorkerReport) => {
    if (report.type === 'events') {
      post({ type: 'events-taken' });
      listener.onEvents(report.events);
    } else if (report.type === 'bound') {
      binding.get(report.socket)?.(report.failure && Object.assign(new Error(), report.failure));
      binding.delete(report.socket);
    } else {
      listener.onFault(report.error);
    }
  });
  worker.on('error', (error) => listener.onFault(error));
  worker.on('exit', () => {
    stopped = new Error('the media worker has stopped');
    for (const settle of binding.values()) settle(stopped);
  });

  return {
    bind: (socket, address) =>
      new Promise((resolve, reject) => {
        if (stopped) throw stopped;
        binding.set(socket, (error) => (error ? reject(error) : resolve()));
        post({ type: 'bind', socket, address });
      }),
    unbind: (socket) => post({ type: 'unbind', socket }),
    loadClip: (id, samples) => post({ type: 'clip', id, samples }),
    submit: (commands) => post({ type: 'commands', commands: commands.slice() }),
    busyTime: () => worker.performance.eventLoopUtilization().active,
    async close() {
      await worker.terminate();
    },
  };
};
