import type { DataRecord } from '../../document/script/scope.js';
import type { Applications } from '../../gateway/applications.js';
import type { Application } from '../../gateway/routes.js';
import { messageOf } from '../../runtime/errors.js';
import { type Entry, Transcript } from '../transcript.js';
import { type CallerIdentity, Exchange, type ExchangeParts } from './exchange.js';
import type { Phone } from './phone.js';
import { describeRequest, type SeenRequest, type Stub } from './stubs.js';

/** The longest that anything is waited for, in virtual time. */
export const PATIENCE = 10 * 60_000;
/** A little more than a dialog has for its final processing. */
const WIND_DOWN = 65_000;
/** In one wait. Only an application that spins needs more. */
const MAX_TIMERS = 10_000;
/** The media core passes keys on at its next frame. */
const MOMENT = 20;
const MAX_KEPT = 10_000;

export interface RunParts extends Omit<ExchangeParts, 'transcript'> {
  readonly applications: Applications;
}

/** One use of the simulator, from its first call to its last hang-up. */
export class Run {
  readonly transcript = new Transcript();
  readonly exchange: Exchange;
  readonly stubs: readonly Stub[];
  /** Whoever has checked one takes it from here. */
  readonly requests: SeenRequest[] = [];
  readonly logged: Entry[] = [];
  /** Whether the last wait was given up because the application let no time pass. */
  spinning = false;
  readonly #parts: RunParts;
  #loading = 0;

  constructor(parts: RunParts, stubs: readonly Stub[]) {
    this.#parts = parts;
    this.stubs = stubs;
    this.exchange = new Exchange({ ...parts, transcript: this.transcript });
  }

  /** Whether no call and no application is left. */
  get over(): boolean {
    return this.#loading === 0 && this.#parts.applications.idle && this.exchange.phones.every(({ leg }) => leg.ended);
  }

  dial(name: string, application: Application, identity: CallerIdentity): Phone {
    const phone = this.exchange.callIn(name, identity);
    this.#launch(this.#parts.applications.run(phone.connection, application));
    return phone;
  }

  /** Starts a CCXML session with no call, as a web application does. */
  start(url: URL, values: DataRecord): void {
    this.#launch(this.#parts.applications.createSession({ url }, values));
  }

  /** Lets time pass, and says whether `done` came to hold. */
  async until(done: () => boolean, milliseconds = PATIENCE): Promise<boolean> {
    const { clock } = this.#parts;
    const end = clock.now() + milliseconds;
    const held = await clock.run(milliseconds, done, MAX_TIMERS);
    this.spinning = !held && clock.now() < end;
    return held;
  }

  /** Gives the application a moment to act on the last input. */
  async settle(): Promise<void> {
    await this.until(() => this.over, MOMENT);
  }

  after(milliseconds: number, action: () => void): void {
    this.#parts.clock.after(milliseconds, action);
  }

  noteLog(entry: Entry): void {
    if (this.logged.push(this.transcript.add(entry)) > MAX_KEPT) this.logged.shift();
  }

  noteRequest(request: SeenRequest): void {
    this.transcript.add({ kind: 'request', text: describeRequest(request) });
    if (this.requests.push(request) > MAX_KEPT) this.requests.shift();
  }

  /** Hangs up, and gives the application time for its final processing. */
  async finish(): Promise<void> {
    await this.exchange.close();
    const retired = this.#parts.applications.retireShared();
    await this.until(() => this.over, WIND_DOWN);
    await retired;
  }

  #launch(loading: Promise<unknown>): void {
    this.#loading++;
    void loading.catch((error) => this.noteLog({ kind: 'error', text: messageOf(error) })).then(() => this.#loading--);
  }
}
