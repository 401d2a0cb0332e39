import { setMaxListeners } from 'node:events';
import { type Clock, type Timer, within } from '../../runtime/clock.js';
import { messageOf } from '../../runtime/errors.js';
import type { Log } from '../../runtime/log.js';
import { MrcpError, type SpeechClient } from '../mrcp/channels.js';
import type { Resource, SpeechSettings } from './settings.js';

const BACK_OFF = { first: 1000, longest: 30_000 };
/** Probes within one stall timeout, so that a lost datagram is no stall. */
const BEATS = 4;
/** How long a call that has no other server waits to hear whether this one is back. */
const LAST_RESORT = 250;

export interface ServerOptions {
  readonly client: SpeechClient;
  readonly clock: Clock;
  readonly log: Log;
  readonly settings: () => SpeechSettings;
}

export interface Waiting {
  /** How long the server may give no sign of life. */
  patience(): number;
  /** Any of these ends the wait. */
  readonly signals: readonly AbortSignal[];
}

/** The health of one speech server, whichever pools it is in. */
export class SpeechServer {
  readonly uri: string;
  readonly engines: Record<Resource, number> = { tts: 0, asr: 0 };
  readonly #options: ServerOptions;
  readonly #watchers = new Map<AbortController, Waiting>();
  readonly #closed = new AbortController();
  #up = true;
  #refused = false;
  /** Since the last request that went well. */
  #failures = 0;
  #nextCheck?: Timer;
  #check?: { readonly done: Promise<void>; readonly started: number };
  #nextBeat?: Timer;
  #lastHeard = 0;

  constructor(uri: string, options: ServerOptions) {
    this.uri = uri;
    this.#options = options;
    setMaxListeners(0, this.#closed.signal);
    this.#schedule(0);
  }

  get up(): boolean {
    return this.#up;
  }

  /** Whether it is out of service, and not by its own word. */
  get lost(): boolean {
    return !this.#up && !this.#refused;
  }

  /**
   * Runs work that depends on the server, and rejects as soon as that stalls. The server is probed all the while,
   * since a recognizer that listens is as silent as one that has frozen.
   */
  async waitOn<Result>(waiting: Waiting, work: (over: AbortController) => Promise<Result>): Promise<Result> {
    for (const signal of waiting.signals) signal.throwIfAborted();
    const over = new AbortController();
    const ended = new Promise<never>((_, reject) =>
      over.signal.addEventListener('abort', () => reject(over.signal.reason)),
    );
    const onAbort = ({ target }: Event): void => over.abort((target as AbortSignal).reason);
    for (const signal of waiting.signals) signal.addEventListener('abort', onAbort);
    this.#watchers.set(over, waiting);
    if (!this.#nextBeat) {
      this.#lastHeard = this.#options.clock.now();
      this.#scheduleBeat();
    }
    try {
      return await Promise.race([ended, work(over)]);
    } finally {
      over.abort();
      this.#watchers.delete(over);
      for (const signal of waiting.signals) signal.removeEventListener('abort', onAbort);
    }
  }

  noteSuccess(): void {
    this.#failures = 0;
    this.#lastHeard = this.#options.clock.now();
  }

  /** It gets no new request until it has rested and answered a probe. */
  noteFailure(error: unknown): void {
    this.#refused = isRefusal(error);
    if (!this.#up) return;
    this.#up = false;
    this.#options.log.warn(`the speech server ${this.uri} is out of service: ${messageOf(error)}`);
    this.#backOff();
    this.#alarm();
  }

  /** Cuts its rest short, for a call that has no other server. */
  async recheck(): Promise<void> {
    const { clock, settings } = this.#options;
    if (!settings().healthCheck) return;
    const { done, started } = this.#startCheck();
    const left = started + LAST_RESORT - clock.now();
    if (left > 0) await within(clock, left, done);
  }

  /** With no health checks there was no next one to plan, so a reload that turns them on has to start them. */
  resumeChecks(): void {
    if (this.#up) this.#schedule(0);
  }

  close(): void {
    this.#closed.abort();
    this.#nextCheck?.cancel();
    this.#nextBeat?.cancel();
  }

  #backOff(): void {
    this.#schedule(Math.min(BACK_OFF.first * 2 ** this.#failures++, BACK_OFF.longest));
  }

  #schedule(delay: number | undefined): void {
    this.#nextCheck?.cancel();
    if (delay === undefined || this.#closed.signal.aborted) return;
    this.#nextCheck = this.#options.clock.after(delay, () => this.#startCheck());
  }

  #startCheck(): { done: Promise<void>; started: number } {
    const { clock, log, settings } = this.#options;
    const wasUp = this.#up;
    const onAnswer = (): void => {
      // An answer from before a failure says nothing about now.
      if (wasUp && !this.#up) {
        this.#backOff();
        return;
      }
      if (!this.#up) log.info(`the speech server ${this.uri} is back in service`);
      this.#up = true;
      this.#schedule(settings().healthCheck);
    };
    const onFailure = (error: unknown): void => {
      if (!this.#closed.signal.aborted) void (this.#up ? this.noteFailure(error) : this.#backOff());
    };
    this.#check ??= {
      started: clock.now(),
      done: this.#probe()
        .then(onAnswer, onFailure)
        .finally(() => {
          this.#check = undefined;
        }),
    };
    return this.#check;
  }

  async #probe(): Promise<void> {
    const { client, clock, settings } = this.#options;
    const { healthCheck, timeout } = settings();
    if (!healthCheck) return;
    await client.probe(this.uri, { timeout, signal: this.#closed.signal });
    this.#lastHeard = clock.now();
  }

  #scheduleBeat(): void {
    const { clock, settings } = this.#options;
    const { healthCheck, stallTimeout } = settings();
    const due = clock.now() + stallTimeout / BEATS;
    this.#nextBeat = undefined;
    if (!healthCheck || this.#watchers.size === 0 || this.#closed.signal.aborted) return;
    this.#nextBeat = clock.after(stallTimeout / BEATS, () => {
      // While we were too busy to look, the server's answers could not reach us.
      this.#lastHeard += Math.max(clock.now() - due, 0);
      this.#alarm();
      if (this.#watchers.size > 0) this.#probe().catch((error) => this.#onBeatFailed(error));
      this.#scheduleBeat();
    });
  }

  /** A server that is draining refuses probes, and still finishes what it has. */
  #onBeatFailed(error: unknown): void {
    if (!isRefusal(error)) return;
    this.#lastHeard = this.#options.clock.now();
    this.noteFailure(error);
  }

  #alarm(): void {
    const silence = this.#options.settings().healthCheck ? this.#options.clock.now() - this.#lastHeard : 0;
    for (const [over, { patience }] of this.#watchers) {
      if (silence >= patience()) over.abort(new MrcpError('lost', 'it gives no sign of life'));
    }
  }
}

function isRefusal(error: unknown): boolean {
  return error instanceof MrcpError && error.fault === 'refused';
}
