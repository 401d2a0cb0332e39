import { createHash, randomInt } from 'node:crypto';
import type { Grammar } from '../grammar/grammar.js';
import type { Tape } from '../media/tape.js';
import { isKey } from '../media/types.js';
import { type Clock, sleep, type Timer, within } from '../runtime/clock.js';
import { type Named, recognizedIn } from './candidates.js';
import type { Parameters, RecognitionResult, RecognizerChannel } from './mrcp/channels.js';
import type { Attempt, Failover, Work } from './pools/failover.js';
import type { SpeechSettings } from './pools/settings.js';
import type { Recognition, Recognized, SpeechRequest } from './speech.js';

/** A server's own detector may report speech this long after it began. */
const REPORT_DELAY = 1500;
/** With no speech known of, some may have begun this long ago. */
const JUST_IN_CASE = 300;
/** A replay starts this much earlier still: a soft first sound is noticed late, and so is any while a server fails. */
const REPLAY_MARGIN = 200;
const SHORTEST_TIMEOUT = 200;
/** After a caller falls silent, a server may wait this long for more, unless the request says otherwise. */
const LONGEST_PAUSE = 2000;
/** Between one hotword recognition and the next, so that a server that ends them at once is not hammered. */
const BREATH = 100;
/** While a prompt plays and the caller is silent, a recognizer that has failed is replaced within these times. */
const UNHURRIED = { least: 500, most: 1500 };
const TOO_SOON = 300;
const PRESS = 100;
const MAX_KEYS = 256;

/** The grammars that each engine has been given, with the URIs that name them. */
const defined = new WeakMap<RecognizerChannel, WeakMap<Grammar, string>>();

export interface RecognitionOptions {
  readonly failover: Failover<RecognizerChannel>;
  readonly settings: SpeechSettings;
  readonly clock: Clock;
  readonly caller: Tape;
  readonly signal: AbortSignal;
}

interface Live {
  readonly attempt: Attempt<RecognizerChannel>;
  readonly since: number;
  /** How far behind the caller the server is. */
  lag: number;
  inputFrom?: number;
  /** Keys that are on their way, or that have taken the place of speech for good. */
  keysAhead: number;
}

/** A recognition on MRCP servers. It holds all that a server has been told, so that it can tell the next. */
export class RemoteRecognition implements Recognition, Work<RecognizerChannel, Recognized> {
  readonly result: Promise<Recognized>;
  readonly #request: SpeechRequest;
  readonly #options: RecognitionOptions;
  readonly #keys: string[] = [];
  #audioFrom?: number;
  #speechFrom?: number;
  #quietSince?: number;
  #timersFrom?: number;
  /** While a server is listening. */
  #live?: Live;
  #deadline?: Timer;
  #onDue?: () => void;

  constructor(request: SpeechRequest, options: RecognitionOptions) {
    this.#request = request;
    this.#options = options;
    this.result = options.failover.use(this, options.signal).then((result) => result ?? { type: 'unavailable' });
  }

  hearFrom(time: number): void {
    const begun = this.#audioFrom !== undefined;
    // This server has its audio already, but the next can be given more.
    this.#audioFrom = Math.min(this.#audioFrom ?? time, time);
    if (begun) return;
    this.#onDue?.();
    this.#sendAudio(time);
  }

  noteSpeech(since?: number): void {
    this.#speechFrom = this.#request.hotword ? (since ?? this.#speechFrom) : (this.#speechFrom ?? since);
    this.#quietSince = since === undefined ? this.#options.clock.now() : undefined;
    this.#setDeadline();
  }

  startTimers(): void {
    if (this.#request.hotword) return;
    this.#timersFrom = this.#options.clock.now();
    this.#tellOfTimers();
  }

  press(key: string): void {
    if (this.#keys.length === MAX_KEYS) return;
    this.#onDue?.();
    this.#keys.push(key);
    this.#sendKey(key);
    this.#setDeadline();
  }

  async run(attempt: Attempt<RecognizerChannel>): Promise<Recognized> {
    const { clock } = this.#options;
    const named = await this.#define(attempt);
    for (;;) {
      const recognized = await recognizedIn(await this.#listen(attempt, named), named, this.#request);
      const { hotword, timeout } = this.#request;
      // Some servers count from the start of the prompts, whatever they are told.
      const timersFrom = this.#timersFrom ?? Number.POSITIVE_INFINITY;
      const early = recognized.type === 'noinput' && clock.now() < timersFrom + timeout - TOO_SOON;
      if (hotword ? recognized.type === 'match' : !early) return recognized;
      if (hotword) this.#speechFrom = undefined;
      if (hotword) this.#keys.length = 0;
      await sleep(clock, BREATH, attempt.signal);
    }
  }

  stop(control: RecognizerChannel): Promise<void> {
    return control.stop();
  }

  async untilDue(): Promise<void> {
    const { clock, signal } = this.#options;
    if (this.#audioFrom !== undefined || this.#keys.length > 0) return;
    const due = new Promise<void>((resolve) => {
      this.#onDue = resolve;
    });
    await within(clock, randomInt(UNHURRIED.least, UNHURRIED.most), due, signal);
  }

  async #define({ control, signal }: Attempt<RecognizerChannel>): Promise<Named[]> {
    const known = defined.get(control) ?? new WeakMap<Grammar, string>();
    defined.set(control, known);
    const named: Named[] = [];
    for (const { grammar, weight } of this.#request.grammars) {
      // By now the engine may be listening for the next request, and then takes no grammar (RFC 6787 §9.8).
      signal.throwIfAborted();
      const { remote } = grammar;
      const uri =
        'uri' in remote
          ? remote.uri
          : (known.get(grammar) ?? (await control.defineGrammar({ id: idOf(remote.text), ...remote })));
      known.set(grammar, uri);
      named.push({ grammar, weight, uri });
    }
    return named;
  }

  async #listen(attempt: Attempt<RecognizerChannel>, grammars: readonly Named[]): Promise<RecognitionResult> {
    const { control, media, signal, fail } = attempt;
    const { clock, settings } = this.#options;
    const { hotword, properties = {} } = this.#request;
    const vendors = Object.entries(properties).filter(([name]) =>
      settings.vendorProperties.some((prefix) => name.startsWith(prefix)),
    );
    const live: Live = { attempt, since: clock.now(), lag: 0, keysAhead: 0 };
    const onStartOfInput = (): void => {
      live.inputFrom = clock.now();
      this.#speechFrom ??= clock.now() - live.lag - REPORT_DELAY;
      this.#setDeadline();
    };
    const hangUp = (): void => {
      if (this.#live === live) this.#live = undefined;
      this.#setDeadline();
      media.stop();
    };
    signal.throwIfAborted();
    const parameters = this.#parameters();
    const { done } = await control.recognize({
      grammars,
      hotword,
      parameters,
      vendorParameters: Object.fromEntries(vendors),
      onStartOfInput,
    });
    signal.throwIfAborted();
    signal.addEventListener('abort', hangUp);
    try {
      this.#live = live;
      this.#catchUp();
      const result = await done;
      if (result.outcome === 'stopped') fail('it stopped listening unasked');
      signal.throwIfAborted();
      return result;
    } finally {
      signal.removeEventListener('abort', hangUp);
      if (!signal.aborted) hangUp();
    }
  }

  #parameters(): Parameters {
    const { keys, timeout, ...request } = this.#request;
    const now = this.#options.clock.now();
    // A caller who has spoken already must be heard out, however little time was left.
    const waited = this.#speechFrom === undefined && this.#keys.length === 0 ? now - (this.#timersFrom ?? now) : 0;
    return {
      'Start-Input-Timers': false,
      'No-Input-Timeout': request.hotword ? undefined : whole(Math.max(timeout - waited, SHORTEST_TIMEOUT)),
      'Recognition-Timeout': whole(request.maxSpeech),
      'Speech-Complete-Timeout': whole(request.completeTimeout),
      'Speech-Incomplete-Timeout': whole(request.incompleteTimeout),
      'Confidence-Threshold': request.confidence,
      'Sensitivity-Level': request.sensitivity,
      'Speed-Vs-Accuracy': request.speedVsAccuracy,
      'N-Best-List-Length': request.nBest,
      'Speech-Language': request.locale,
      'Save-Waveform': request.secret ? false : undefined,
      'DTMF-Interdigit-Timeout': whole(keys?.interDigitTimeout),
      'DTMF-Term-Timeout': whole(keys?.terminatorTimeout),
      'DTMF-Term-Char': keys?.terminator || undefined,
    };
  }

  /** Tells a server that has just started listening all that it has missed. */
  #catchUp(): void {
    const from = (this.#speechFrom ?? this.#options.clock.now() - JUST_IN_CASE) - REPLAY_MARGIN;
    for (const key of this.#keys) this.#sendKey(key);
    if (this.#audioFrom !== undefined) this.#sendAudio(Math.max(this.#audioFrom, from));
    if (this.#timersFrom !== undefined) this.#tellOfTimers();
  }

  #sendAudio(from: number): void {
    if (!this.#live || this.#live.keysAhead > 0) return;
    const { media, member, control } = this.#live.attempt;
    const [back, speed] = [this.#options.clock.now() - from, member.replaySpeed ?? control.maxSpeed ?? 1];
    this.#live.lag = back / speed;
    media.play({ kind: 'tape', tape: this.#options.caller, back, speed });
    this.#setDeadline();
  }

  #sendKey(key: string): void {
    const live = this.#live;
    if (!live || !isKey(key)) return;
    const { media, control } = live.attempt;
    const method = control.stream.eventType === undefined ? 'inband' : 'rfc4733';
    // In hotword mode a wrong key ends nothing, so the server has to hear the caller again.
    const onFinished = (): void => {
      if (!this.#request.hotword) return;
      live.keysAhead--;
      if (this.#audioFrom !== undefined) this.#sendAudio(this.#options.clock.now());
    };
    if (live.keysAhead++ === 0) media.stop();
    media.play({ kind: 'key', key, method, milliseconds: PRESS });
    media.play({ kind: 'silence', milliseconds: PRESS / 2 }, { onFinished });
  }

  #tellOfTimers(): void {
    // A result may cross with this, and a server that is lost says so by other ways.
    this.#live?.attempt.control.startInputTimers().catch(() => undefined);
    this.#setDeadline();
  }

  #setDeadline(): void {
    const { clock, settings } = this.#options;
    const [live, due] = [this.#live, this.#due()];
    this.#deadline?.cancel();
    if (!live || due === undefined) return;
    const wait = Math.max(due - clock.now(), 0) + live.lag + settings.timeout;
    this.#deadline = clock.after(wait, () => live.attempt.fail('it gave no result when one was due'));
  }

  /** When a server that kept up with the caller would have its result. While prompts play, none is due. */
  #due(): number | undefined {
    const { hotword, timeout, maxSpeech, completeTimeout = 0, incompleteTimeout = LONGEST_PAUSE, keys } = this.#request;
    const inputFrom = this.#live?.inputFrom;
    if (hotword) return undefined;
    if (keys && this.#keys.length > 0) {
      return (
        this.#options.clock.now() +
        2 * PRESS * this.#keys.length +
        Math.max(keys.interDigitTimeout, keys.terminatorTimeout)
      );
    }
    if (inputFrom === undefined)
      return this.#timersFrom === undefined ? undefined : Math.max(this.#timersFrom, this.#live?.since ?? 0) + timeout;
    const pause =
      Math.max(this.#quietSince ?? Number.POSITIVE_INFINITY, inputFrom) + Math.max(completeTimeout, incompleteTimeout);
    return Math.min(inputFrom + maxSpeech, pause);
  }
}

/** MRCP's times are digits alone (RFC 6787 §9.4), and `2.01s` comes to 2009.999… ms. */
function whole(milliseconds: number | undefined): number | undefined {
  return milliseconds === undefined ? undefined : Math.round(milliseconds);
}

/** Equal grammars get equal names, which lets a server cache them. */
function idOf(text: string): string {
  return `${createHash('sha256').update(text).digest('hex').slice(0, 24)}@tipring`;
}
