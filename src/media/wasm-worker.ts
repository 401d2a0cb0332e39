// The thread behind worker-host.ts.
import { parentPort } from 'node:worker_threads';
import { systemClock } from '../runtime/clock.js';
import { codeOf, messageOf } from '../runtime/errors.js';
import { systemNetwork } from '../runtime/network.js';
import { WasmHost } from './wasm-host.js';
import type { WorkerOrder, WorkerReport } from './worker-host.js';

const post = (report: WorkerReport): void => parentPort?.postMessage(report);
let eventsInFlight = false;

const host = new WasmHost(
  {
    onEvents(events) {
      eventsInFlight = true;
      post({ type: 'events', events });
    },
    onFault: (error) => post({ type: 'fault', error }),
  },
  { clock: systemClock, network: systemNetwork, listenerIsReady: () => !eventsInFlight },
);

parentPort?.on('message', (order: WorkerOrder) => {
  switch (order.type) {
    case 'bind':
      host.bind(order.socket, order.address).then(
        () => post({ type: 'bound', socket: order.socket }),
        (error) =>
          post({ type: 'bound', socket: order.socket, failure: { message: messageOf(error), code: codeOf(error) } }),
      );
      break;
    case 'unbind':
      host.unbind(order.socket);
      break;
    case 'clip':
      host.loadClip(order.id, order.samples);
      break;
    case 'commands':
      host.submit(order.commands);
      break;
    case 'events-taken':
      eventsInFlight = false;
      host.wake();
  }
});
