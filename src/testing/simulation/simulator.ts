import { Writable } from 'node:stream';
import { DialError } from '../../call/connection.js';
import { SystemFetcher } from '../../document/fetcher.js';
import { isHttp } from '../../document/http/source.js';
import type { FetchRequest, Resource } from '../../document/resource.js';
import { Applications } from '../../gateway/applications.js';
import { MediaEngine } from '../../media/engine.js';
import { WasmHost } from '../../media/wasm-host.js';
import { systemClock, within } from '../../runtime/clock.js';
import { createLog, type Log } from '../../runtime/log.js';
import type { ObjectFunction, ObjectFunctions } from '../../vxml/items/object.js';
import { MemoryDatagrams } from '../memory-datagrams.js';
import { TypedSpeech } from '../typed-speech.js';
import { VirtualClock } from '../virtual-clock.js';
import { Run, type RunParts } from './run.js';
import { SILENT_VOICE, SilentRenderer } from './silent-renderer.js';
import { isRequestTo, respond, type Stub, see } from './stubs.js';

/** The real time for which the clock waits for an application's own code. */
const PATIENCE = 10_000;

/** The real interpreters, grammars and media core on a virtual clock. Its runs take turns, and share its caches. */
export class Simulator {
  readonly #parts: RunParts;
  /** On real time, so that a server that never answers cannot hold the virtual clock for ever. */
  readonly #fetcher = new SystemFetcher(systemClock);
  #run?: Run;

  constructor(objects: ObjectFunctions = {}) {
    const clock = new VirtualClock();
    const log = this.#createLog();
    const engine = createEngine(clock, log);
    const fetcher = { fetch: (request: FetchRequest) => clock.during(this.#fetch(request)) };
    const renderer = new SilentRenderer(fetcher, clock);
    const applications = new Applications({
      clock,
      log,
      fetcher,
      renderer,
      synthesizer: SILENT_VOICE,
      speech: { forCall: (callLog) => this.#run?.exchange.recognizerFor(callLog) ?? new TypedSpeech(clock) },
      objects: Object.fromEntries(Object.entries(objects).map(([name, call]) => [name, holding(clock, call)])),
      holdClock: (work) => hold(clock, work),
      observer: (event, dialog) => this.#run?.exchange.observe(event, dialog),
      createChannel: () => engine.createChannel(),
      placeCall: (request) => {
        if (!this.#run) throw new DialError('the simulation is over', 503);
        return this.#run.exchange.callOut(request);
      },
    });
    this.#parts = { clock, log, engine, renderer, applications };
  }

  /** False while an application is left over from the last run, and would disturb another. */
  get idle(): boolean {
    return this.#run?.over ?? true;
  }

  async begin(stubs: readonly Stub[] = []): Promise<Run> {
    if (!this.#run) await this.#parts.applications.warmUp();
    this.#run = new Run(this.#parts, stubs);
    return this.#run;
  }

  async close(): Promise<void> {
    this.#run = undefined;
    await this.#parts.applications.close();
    await Promise.all([this.#parts.engine.close(), this.#fetcher.close()]);
  }

  async #fetch(request: FetchRequest): Promise<Resource> {
    const seen = see(request);
    const stub = this.#run?.stubs.find(({ url }) => isRequestTo(url, seen));
    if (stub || isHttp(seen.url) || seen.method !== 'GET' || seen.fields.size > 0) this.#run?.noteRequest(seen);
    return stub ? respond(stub, request) : this.#fetcher.fetch(request);
  }

  /** Keeps what documents log, and all problems. */
  #createLog(): Log {
    const write = (line: string, _encoding: string, done: () => void): void => {
      const { level, source, msg: text = '' } = JSON.parse(line) as Record<string, string>;
      if (source === 'log') this.#run?.noteLog({ kind: 'log', text });
      else if (level !== 'info') this.#run?.noteLog({ kind: level === 'warn' ? 'warning' : 'error', text });
      done();
    };
    return createLog('info', new Writable({ decodeStrings: false, write }));
  }
}

/** Most of the core's turns have no event, and those cost no turn of the event loop. */
function createEngine(clock: VirtualClock, log: Log): MediaEngine {
  const options = { clock: clock.quiet, network: new MemoryDatagrams(clock.quiet) };
  return new MediaEngine({
    name: 'wasm',
    log,
    host: (listener) => {
      const onEvents = (events: Uint32Array): void => {
        clock.stir();
        listener.onEvents(events);
      };
      return new WasmHost({ ...listener, onEvents }, options);
    },
  });
}

function holding(clock: VirtualClock, call: ObjectFunction): ObjectFunction {
  return (...given) => {
    const result = Promise.resolve(call(...given));
    hold(clock, result);
    return result;
  };
}

function hold(clock: VirtualClock, work: Promise<unknown>): void {
  void clock.during(within(systemClock, PATIENCE, Promise.allSettled([work])));
}
