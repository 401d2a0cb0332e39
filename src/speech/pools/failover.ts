import type { Channel } from '../../media/channel.js';
import type { Log } from '../../runtime/log.js';
import { type MrcpChannel, MrcpError } from '../mrcp/channels.js';
import { SpeechError } from '../speech.js';
import { Engine, type Supplies } from './engine.js';
import type { Pool } from './pool.js';
import type { SpeechServer } from './server.js';
import type { Member, SpeechSettings } from './settings.js';

/** One try at a request, on one engine. */
export interface Attempt<Control> {
  readonly control: Control;
  readonly media: Channel;
  readonly member: Member;
  /** Aborts when the try is over, for whatever reason. */
  readonly signal: AbortSignal;
  /** How long its server may stall, which is longer where no other could take over. */
  patience(): number;
  /** Gives the engine up. */
  fail(problem: string): void;
}

export interface Work<Control, Result> {
  run(attempt: Attempt<Control>): Promise<Result>;
  /** Ends what the server is doing, so that the engine can be used again. */
  stop(control: Control): Promise<void>;
  /** Resolves when it needs another engine. When a server dies, those whose callers are waiting go first. */
  untilDue?(): Promise<void>;
}

export interface FailoverOptions<Control> extends Supplies<Control>, SpeechSettings {
  readonly log: Log;
  readonly onFailover: () => void;
}

/** One call's use of one pool. A request is tried on one engine after another, until one serves it. */
export class Failover<Control extends MrcpChannel> {
  readonly #pool: Pool;
  readonly #options: FailoverOptions<Control>;
  readonly #engines = new Set<Engine<Control>>();
  /** Those under way, each with the signal that cancels it. */
  readonly #attempts = new Map<Promise<unknown>, AbortSignal>();
  /** Engines whose last request is still being stopped. */
  readonly #stopping = new Map<Engine<Control>, Promise<void>>();
  /** The one that is kept for the next request. */
  #held?: Engine<Control>;
  #standby?: Engine<Control>;
  #closed = false;

  constructor(pool: Pool, options: FailoverOptions<Control>) {
    this.#pool = pool;
    this.#options = options;
  }

  /** Gives nothing if no server could do it, or the signal has aborted. Rejects with a `SpeechError`. */
  async use<Result>(work: Work<Control, Result>, cancel: AbortSignal): Promise<Result | undefined> {
    const { log, resource, onFailover } = this.#options;
    const failed = new Set<SpeechServer>();
    for (let engine = await this.#next(failed, cancel); engine; engine = await this.#next(failed, cancel)) {
      const { seat } = engine;
      const attempt = this.#attempt(engine, work, failed, cancel);
      this.#attempts.set(attempt, cancel);
      try {
        const result = await attempt;
        seat.server.noteSuccess();
        this.#release(engine);
        return result;
      } catch (error) {
        const fault = error instanceof MrcpError ? error.fault : undefined;
        if (cancel.aborted || fault === 'request') this.#release(engine, cancel.aborted ? work : undefined);
        else engine.close();
        if (cancel.aborted || this.#closed) return undefined;
        if (!(error instanceof MrcpError)) throw error;
        if (fault === 'request' && engine.control)
          throw new SpeechError(error.message, error.completionCause === 'language-unsupported');
        if (fault === 'request') {
          log.warn(`${resource} set-up failed: ${error.message}`);
          return undefined;
        }
        const during = engine.control ? resource : `${resource} set-up`;
        log.warn({ source: 'failover' }, `${during} failed on ${seat.server.uri}: ${error.message}`);
        seat.server.noteFailure(error);
        failed.add(seat.server);
        onFailover();
      } finally {
        this.#attempts.delete(attempt);
      }
      await work.untilDue?.();
    }
    if (!cancel.aborted && !this.#closed) log.warn(`no ${resource} server is in service with an engine to spare`);
    return undefined;
  }

  close(): void {
    this.#closed = true;
    for (const engine of this.#engines) engine.close();
  }

  async #next(failed: ReadonlySet<SpeechServer>, cancel: AbortSignal): Promise<Engine<Control> | undefined> {
    // A request that has just been cancelled is about to give its engine back.
    await Promise.allSettled([...this.#attempts].flatMap(([attempt, { aborted }]) => (aborted ? [attempt] : [])));
    while (this.#held && this.#stopping.has(this.#held)) await this.#stopping.get(this.#held);
    if (cancel.aborted) return undefined;
    const held = this.#held;
    this.#held = undefined;
    if (held && isFit(held, failed)) return held;
    held?.close();
    const standby = this.#standby;
    this.#standby = undefined;
    if (standby?.control && isFit(standby, failed)) return standby;
    standby?.close();
    if (!this.#pool.hasRoom(failed)) await Promise.all(this.#stopping.values());
    if (!this.#pool.hasRoom(failed)) await this.#pool.recheck(failed);
    return cancel.aborted ? undefined : this.#newEngine(failed);
  }

  #newEngine(except: ReadonlySet<SpeechServer>): Engine<Control> | undefined {
    const seat = this.#closed ? undefined : this.#pool.choose(except);
    const engine = seat && new Engine(seat, this.#options);
    if (engine) this.#engines.add(engine);
    engine?.gone.addEventListener('abort', () => this.#engines.delete(engine));
    return engine;
  }

  #addStandby(main: Engine<Control>): void {
    if (!this.#options.standby || (this.#standby && !this.#standby.gone.aborted)) return;
    const standby = this.#newEngine(new Set([main.seat.server]));
    this.#standby = standby;
    standby?.setUp(standby.gone).catch((error) => {
      if (!standby.gone.aborted && error.fault !== 'request') standby.seat.server.noteFailure(error);
      standby.close();
    });
  }

  #attempt<Result>(
    engine: Engine<Control>,
    work: Work<Control, Result>,
    failed: ReadonlySet<SpeechServer>,
    cancel: AbortSignal,
  ): Promise<Result> {
    const { server, member } = engine.seat;
    const patience = (): number => this.#patienceWith(engine, failed);
    return server.waitOn({ patience, signals: [cancel, engine.gone] }, async (over) => {
      const { signal } = over;
      const control = engine.control ?? (await engine.setUp(signal));
      if (failed.size === 0) this.#addStandby(engine);
      const fail = (problem: string): void => over.abort(new MrcpError('lost', problem));
      return work.run({ control, media: engine.media, member, signal, patience, fail });
    });
  }

  #patienceWith({ seat: { server }, control }: Engine<Control>, failed: Iterable<SpeechServer> = []): number {
    const { stallTimeout, timeout } = this.#options;
    if (!this.#pool.hasRoom(new Set([...failed, server]))) return timeout;
    // Another call has found the server dead, and this one has nothing there to lose.
    return server.lost && !control ? 0 : stallTimeout;
  }

  /** `unfinished` is work that the server may still be doing. */
  #release(engine: Engine<Control>, unfinished?: Work<Control, unknown>): void {
    const { control, seat } = engine;
    const kept = control && this.#options.hold === 'call' && !this.#held;
    if (this.#options.hold === 'request') this.#standby?.close();
    if (kept) this.#held = engine;
    if (!control || !unfinished) {
      if (!kept) engine.close();
      return;
    }
    const waiting = { patience: () => this.#patienceWith(engine), signals: [engine.gone] };
    const stopped = seat.server
      .waitOn(waiting, () => unfinished.stop(control))
      .then(
        () => void (kept || engine.close()),
        (error) => {
          engine.close();
          if (error instanceof MrcpError && error.fault === 'lost') seat.server.noteFailure(error);
        },
      )
      .finally(() => this.#stopping.delete(engine));
    this.#stopping.set(engine, stopped);
  }
}

function isFit({ gone, seat: { server } }: Engine<MrcpChannel>, failed: ReadonlySet<SpeechServer>): boolean {
  return !gone.aborted && !server.lost && !failed.has(server);
}
