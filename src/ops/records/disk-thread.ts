import { type MessagePort, parentPort, Worker, workerData } from 'node:worker_threads';
import { type Clock, within } from '../../runtime/clock.js';
import type { Log } from '../../runtime/log.js';

/** Past this many bytes that wait for the disk, more are dropped. */
export const MAX_BACKLOG = 32 * 1024 * 1024;
const CLOSING_PATIENCE = 5000;
const PULSE = 1000;

export type Report = { readonly level: 'info' | 'warn' | 'error'; readonly text: string };
type Envelope<Order> = { readonly order: Order; readonly bytes: number } | 'close';

/** A thread that does the writing, so that a disk that hangs holds up neither calls nor Node's own pool of threads. */
export class DiskThread<Order> {
  readonly worker: Worker;
  readonly #backlog = new Int32Array(new SharedArrayBuffer(4));
  readonly #pulse = new Int32Array(new SharedArrayBuffer(4));
  readonly #exited: Promise<true>;

  constructor(script: URL, setup: object, log: Log) {
    this.worker = new Worker(script, {
      execArgv: [],
      workerData: { setup, backlog: this.#backlog, pulse: this.#pulse },
    });
    this.worker.on('message', (report: Report | object) => 'level' in report && log[report.level](report.text));
    this.worker.on('error', (err) => log.error({ err }, 'a thread that writes to the data folder has failed'));
    this.#exited = new Promise((resolve) => this.worker.once('exit', () => resolve(true)));
  }

  /** Bytes that it has been given and is not done with. */
  get backlog(): number {
    return Atomics.load(this.#backlog, 0);
  }

  /** It rises each second, unless the thread is stuck. */
  get pulse(): number {
    return Atomics.load(this.#pulse, 0);
  }

  post(order: Order, bytes: number, transfer: ArrayBuffer[] = []): void {
    Atomics.add(this.#backlog, 0, bytes);
    this.worker.postMessage({ order, bytes } satisfies Envelope<Order>, transfer);
  }

  /** Blocks until its backlog is no longer this, or the time is up. */
  waitWhile(backlog: number, milliseconds: number): void {
    Atomics.wait(this.#backlog, 0, backlog, milliseconds);
  }

  /** Says whether it finished in time. */
  async close(clock: Clock): Promise<boolean> {
    this.worker.postMessage('close' satisfies Envelope<Order>);
    const finished = await within(clock, CLOSING_PATIENCE, this.#exited);
    this.worker.unref();
    return finished ?? false;
  }
}

/** In the thread: what it was started with. */
export const setupOfThread = <Setup>(): Setup => workerData.setup;

/** In the thread: writes to the gateway's log. */
export function report(level: Report['level'], text: string): void {
  parentPort?.postMessage({ level, text } satisfies Report);
}

/** In the thread. An order counts as backlog until its `done` is called. */
export function takeOrders<Order>(take: (order: Order, done: () => void) => void, close: () => void): void {
  const port = parentPort as MessagePort;
  const backlog: Int32Array = workerData.backlog;
  setInterval(() => Atomics.add(workerData.pulse, 0, 1), PULSE).unref();
  port.on('message', (envelope: Envelope<Order>) => {
    if (envelope === 'close') {
      close();
      port.close();
      return;
    }
    take(envelope.order, () => {
      Atomics.sub(backlog, 0, envelope.bytes);
      Atomics.notify(backlog, 0);
    });
  });
}
