import { randomUUID } from 'node:crypto';
import type { Key } from '../../../media/types.js';
import type { MrcpRequest } from '../../mrcp/wire/message.js';
import type { RtpInput } from '../audio/rtp-input.js';
import { Parameters } from '../parameters.js';
import {
  type Answer,
  addressedBy,
  type Client,
  failure,
  idList,
  Refusal,
  type Report,
  Resource,
  STATUS,
} from '../resource.js';
import type { Services } from '../services.js';
import { NLSML, writeNlsml } from './nlsml.js';
import { Recognition } from './recognition.js';
import { SessionGrammars } from './session-grammars.js';
import { RECOGNIZER_PARAMETERS, readSettings, type Settings } from './settings.js';
import type { ActiveGrammar, Outcome } from './verdict.js';

const MAX_RECOGNIZES = 16;
const MAX_TYPED_AHEAD = 64;

interface Recognize {
  readonly id: number;
  readonly settings: Settings;
  readonly grammars: readonly ActiveGrammar[];
  /** What another RECOGNIZE does to it. Without Cancel-If-Queue, as in MRCPv1, that one is refused. */
  readonly cancelIfQueue?: string;
  recognition?: Recognition;
}

/** RFC 6787 §9. The first of its RECOGNIZEs is in progress, and the rest are pending. */
export class RecognizerResource extends Resource {
  readonly #parameters = new Parameters(RECOGNIZER_PARAMETERS);
  readonly #services: Services;
  readonly #input: RtpInput;
  readonly #grammars: SessionGrammars;
  #recognizes: Recognize[] = [];
  #typedAhead: { readonly key: Key; readonly time: number }[] = [];
  #lastOutcome?: Outcome;

  protected readonly methods = {
    ...this.#parameters.methods,
    'DEFINE-GRAMMAR': (request: MrcpRequest) => this.#define(request),
    RECOGNIZE: (request: MrcpRequest) => this.#recognize(request),
    'START-INPUT-TIMERS': () => this.#startTimers(),
    'GET-RESULT': (request: MrcpRequest) => this.#getResult(request),
    STOP: (request: MrcpRequest) => this.#stop(addressedBy(request, this.#recognizes)),
  };

  constructor(client: Client, services: Services, input: RtpInput) {
    super(client);
    this.#services = services;
    this.#input = input;
    this.#grammars = new SessionGrammars(services);
    input.listen({ onAudio: (samples) => this.#current?.hear(samples), onKey: (key) => this.#press(key) });
  }

  protected release(): void {
    this.#drop(this.#recognizes);
    this.#input.listen();
  }

  get #current(): Recognition | undefined {
    return this.#recognizes[0]?.recognition;
  }

  async #define(request: MrcpRequest): Promise<Answer> {
    if (this.#current) throw new Refusal(STATUS.wrongState, 'a RECOGNIZE is in progress');
    this.#lastOutcome = undefined;
    await this.#grammars.define(request);
    return { cause: 'success' };
  }

  async #recognize(request: MrcpRequest): Promise<Answer> {
    const settings = readSettings(this.#parameters.for(request));
    const grammars = await this.#grammars.activate(request);
    const last = this.#recognizes.at(-1);
    if (last?.cancelIfQueue === 'true') this.#cancel([last]);
    else if (last && last.cancelIfQueue !== 'false') throw new Refusal(STATUS.wrongState, 'a RECOGNIZE is in progress');
    if (this.#recognizes.length >= MAX_RECOGNIZES)
      throw failure('recognizer-error', `${MAX_RECOGNIZES} RECOGNIZEs are queued already`);
    const cancelIfQueue = request.headers['cancel-if-queue']?.toLowerCase();
    const count = this.#recognizes.push({ id: request.id, settings, grammars, cancelIfQueue });
    return { state: count > 1 ? 'PENDING' : 'IN-PROGRESS', afterwards: () => this.#startNext() };
  }

  #startTimers(): Answer {
    if (!this.#current) throw new Refusal(STATUS.wrongState, 'no RECOGNIZE is in progress');
    this.#current.startTimers();
    return {};
  }

  /** The audio is gone, so a request can only narrow the last result. */
  #getResult(request: MrcpRequest): Answer {
    if (!this.#lastOutcome || this.#current) throw new Refusal(STATUS.wrongState, 'there is no result');
    const { maxResults, confidenceThreshold } = readSettings(this.#parameters.for(request));
    const given = (name: string): boolean => name in request.headers;
    const interpretations = this.#lastOutcome.interpretations
      ?.filter(({ confidence = 1 }) => !given('confidence-threshold') || confidence >= confidenceThreshold)
      .slice(0, given('n-best-list-length') ? maxResults : undefined);
    return this.#resultOf({ ...this.#lastOutcome, interpretations });
  }

  #stop(stopped: readonly Recognize[]): Answer {
    this.#drop(stopped);
    this.#lastOutcome = undefined;
    return { headers: idList(stopped), afterwards: () => this.#startNext() };
  }

  #startNext(): void {
    const [next] = this.#recognizes;
    if (!next || next.recognition) return;
    const { clock, decoder } = this.#services;
    next.recognition = new Recognition({
      ...{ clock, decoder, settings: next.settings, grammars: next.grammars },
      onStartOfInput: (mode) => {
        const headers = this.client.version === 2 ? { 'input-type': mode === 'dtmf' ? mode : 'speech' } : undefined;
        this.emit('START-OF-INPUT', next.id, {
          state: 'IN-PROGRESS',
          headers: { ...headers, 'proxy-sync-id': randomUUID() },
        });
      },
      onComplete: (outcome) => this.#complete(next, outcome),
    });
    const fresh = this.#typedAhead.splice(0).filter(({ time }) => clock.now() - time < next.settings.typeAhead);
    for (const { key, time } of fresh) this.#press(key, time);
  }

  #press(key: Key, time = this.#services.clock.now()): void {
    if (this.#current?.open) this.#current.press(key);
    else this.#typedAhead = [...this.#typedAhead, { key, time }].slice(-MAX_TYPED_AHEAD);
  }

  #complete(recognize: Recognize, outcome: Outcome): void {
    const { cause, reason } = outcome;
    this.#drop([recognize]);
    this.#lastOutcome = cause === 'recognizer-error' ? undefined : outcome;
    this.emit('RECOGNITION-COMPLETE', recognize.id, {
      cause,
      reason,
      ...(this.#lastOutcome && this.#resultOf(outcome)),
    });
    if (cause.startsWith('success')) this.#startNext();
    else this.#cancel(this.#recognizes);
  }

  #resultOf(outcome: Outcome): Report {
    return { headers: { 'content-type': NLSML }, body: writeNlsml(outcome, this.client.version) };
  }

  #cancel(cancelled: readonly Recognize[]): void {
    this.#drop(cancelled);
    for (const { id } of cancelled) this.emit('RECOGNITION-COMPLETE', id, { cause: 'cancelled' });
  }

  #drop(dropped: readonly Recognize[]): void {
    for (const { recognition } of dropped) recognition?.stop();
    this.#recognizes = this.#recognizes.filter((recognize) => !dropped.includes(recognize));
  }
}
