import { randomUUID } from 'node:crypto';
import type { Channel } from '../media/channel.js';
import type { KeyPress } from '../media/types.js';
import type { Clock } from '../runtime/clock.js';
import { messageOf } from '../runtime/errors.js';
import { extend } from '../runtime/extend.js';
import type { Log } from '../runtime/log.js';
import type { SpeechTables } from '../speech/pools/settings.js';
import type { CallSpeech, Speech, SpeechRequest } from '../speech/speech.js';
import { AudioLine, type LineListener } from './audio-line.js';
import { Connection } from './connection.js';
import { type Filler, fill } from './filler.js';
import { Hush, readsBack } from './hush.js';
import type { Input, InputRequest } from './input.js';
import { isolate, Links, type Party } from './links.js';
import type { DialogEvent, DialogObserver } from './observer.js';
import type { Prompt } from './prompt.js';
import { PromptQueue } from './prompt-queue.js';
import type { PromptRenderer } from './prompt-renderer.js';
import { MAX_RECORDING, Recorder, type Recording, type RecordRequest } from './recorder.js';
import { SpeechInput } from './speech-input.js';
import { Turn } from './turn.js';
import { TypeAhead } from './type-ahead.js';
import { VoiceWatch } from './voice-watch.js';

/** A hang-up often follows the last words, which must first get through the caller's jitter buffer. */
const TAIL: Prompt = { parts: [{ kind: 'silence', milliseconds: 200 }], bargeIn: false };

export interface ConversationOptions {
  readonly renderer: PromptRenderer;
  /** One with no caller, for playing to a conference or to several listeners. */
  readonly createChannel: () => Channel;
  readonly clock: Clock;
  readonly log: Log;
  readonly speech: Speech;
  /** The application's own. */
  readonly speechTables?: SpeechTables;
  readonly observer?: DialogObserver;
}

/** A dialog's turn-taking with whomever it is bridged to: prompts out, keys and speech in. With no bridge, its prompts wait. */
export class Conversation implements Party {
  readonly id = randomUUID();
  readonly kind = 'dialog';
  readonly links = new Links();
  playsDirectly = false;
  readonly #options: ConversationOptions;
  readonly #prompts: PromptQueue;
  readonly #typeAhead: TypeAhead;
  #partners: readonly Party[] = [];
  #player?: Channel;
  #mouth?: Channel;
  #ear?: Channel;
  #caller?: Connection;
  #recorder?: Recorder;
  #voice?: VoiceWatch;
  #line?: AudioLine;
  /** Where there is no call to hold the engines. */
  #ownSpeech?: CallSpeech;
  #turn?: Turn;
  #hush?: Hush;
  /** What has been queued since the call's first secret, and not yet played. */
  #unheard: Prompt[] = [];
  #ended = false;
  #onClosed?: () => void;
  /** Resolves once it has `ended`. */
  readonly closed = new Promise<void>((resolve) => {
    this.#onClosed = resolve;
  });

  constructor(options: ConversationOptions) {
    this.#options = options;
    const onStarted = options.observer && ((prompt: Prompt): void => this.#report({ type: 'prompt', prompt }));
    this.#prompts = new PromptQueue(extend(options, { speech: () => this.#speech(), onStarted }));
    this.#typeAhead = new TypeAhead(options.clock);
  }

  /** Whether its last partner has gone, or it was closed. */
  get ended(): boolean {
    return this.#ended;
  }

  rewire(): void {
    const { input, outputs, inputs } = this.links;
    const deserted = this.links.isEmpty && this.#partners.some(({ ended }) => ended);
    this.#partners = [...inputs, ...outputs.keys()];
    if (deserted && !this.#ended) this.close();
    // On the listener's own channel, the core stops a prompt at key down. Elsewhere, one copy serves all listeners.
    const [listener, second] = outputs.keys();
    const direct = listener instanceof Connection && !second && (input === listener || !this.#player);
    if (direct !== this.playsDirectly) {
      this.playsDirectly = direct;
      for (const party of outputs.keys()) if (party instanceof Connection) party.rewire();
    }
    const needsPlayer = outputs.size > 0 ? !direct : input !== undefined;
    if (needsPlayer || input?.kind === 'conference') this.#player ??= this.#options.createChannel();
    const hears = input?.kind === 'conference' ? input.links.bus : undefined;
    this.#player?.patch({ player: true, hears, feeds: direct ? [] : this.links.feeds });
    this.#mouth = direct ? listener.channel : this.links.isEmpty ? undefined : this.#player;
    this.#hear(input);
    Hush.spreadTo(this);
    this.#prompts.playOn(this.#mouth, this.#mouth === this.#ear);
    this.#line?.plug(this.#mouth, this.#ear);
  }

  overhear(key: string): void {
    this.#take(key, 'none');
  }

  /** Queues a prompt for the next `listen` or `finish`. Throws a `PromptError`. */
  queue(prompt: Prompt): void {
    if (this.#ended) return;
    this.#prompts.add(prompt);
    if (!this.#options.log.secrets.isEmpty) this.#unheard.push(prompt);
  }

  /** Plays the queue and collects an answer. Rejects with a `PromptError` or a `SpeechError`. */
  async listen(request: InputRequest, signal?: AbortSignal): Promise<Input> {
    if (this.#ended) return { type: 'hangup' };
    const { clock } = this.#options;
    const listenForSpeech = (speech: SpeechRequest): SpeechInput | undefined => this.#listenForSpeech(speech);
    const onListening = (): void => {
      if (!request.secret) this.#hush?.set(false);
      this.#report({ type: 'listening', request });
    };
    const turn = new Turn(
      { prompts: this.#prompts, keys: this.#typeAhead, clock, listenForSpeech, onListening },
      request,
    );
    const stop = (): void => turn.stop();
    this.#turn = turn;
    signal?.addEventListener('abort', stop);
    const recorder =
      request.recordsUtterance && !request.secret
        ? new Recorder({ maxTime: MAX_RECORDING, fromSpeech: true }, clock)
        : undefined;
    recorder?.listenTo(this.#ear);
    const answer = await this.#discreetly(() => turn.run(), request.secret).finally(() => {
      signal?.removeEventListener('abort', stop);
      recorder?.stop('silence');
    });
    this.#report({ type: 'listened', request, input: this.#ended ? { type: 'hangup' } : answer });
    const utterance = (await recorder?.done)?.samples;
    return this.#ended ? { type: 'hangup' } : { mark: this.#prompts.lastMark, utterance, ...answer };
  }

  /** Whether a recognizer is configured for this locale. */
  recognizes(locale?: string): boolean {
    return !this.#ended && this.#speech().recognizes(locale);
  }

  /** Plays the queue, which keys may interrupt. Rejects with a `PromptError`. */
  play(): Promise<void> {
    return this.#discreetly(() => this.#prompts.play());
  }

  /** Plays the queue, and then the filler for as long as the wait lasts. Rejects with a `PromptError`. */
  async fill(wait: Promise<unknown>, filler: Filler): Promise<void> {
    const over = Promise.race([Promise.allSettled([wait]), this.closed]);
    if (!this.#ended) await this.#discreetly(() => fill(this.#prompts, over, filler, this.#options.clock));
  }

  /** Starts at once, so any prompt should have finished. */
  async record(request: RecordRequest): Promise<Recording> {
    const recorder = new Recorder(request, this.#options.clock);
    this.#recorder = recorder;
    this.#typeAhead.takeAll();
    if (this.#ended) recorder.stop('hangup');
    else recorder.listenTo(this.#ear);
    this.#report({ type: 'recording' });
    return recorder.done.finally(() => {
      this.#recorder = undefined;
      this.#report({ type: 'recorded' });
    });
  }

  /** For a dialog that takes no turns. From now on it gets the audio and all keys, those typed ahead included. */
  openLine(listener: LineListener): AudioLine {
    this.#line = new AudioLine(listener, (event) => this.#report(event));
    this.#line.plug(this.#mouth, this.#ear);
    for (const key of this.#typeAhead.takeAll()) listener.onKey(key);
    return this.#line;
  }

  /** Plays the queue to its end. No key interrupts it, and as the dialog is done, a failure is only logged. */
  async finish(farewell?: Prompt): Promise<void> {
    try {
      if (farewell && this.#prompts.full) this.#prompts.drop();
      if (farewell) this.queue(farewell);
      if (this.#prompts.interruptible !== undefined && !this.#prompts.full) this.queue(TAIL);
      this.#prompts.protect();
      await this.play();
    } catch (error) {
      this.#options.log.warn(`the last prompts were not played: ${messageOf(error)}`);
    }
  }

  /** Stops at once, ends any wait, and takes its bridges down. Its partners stay. */
  close(): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#caller?.keepKeys(this.#typeAhead.takeAll());
    this.#turn?.stop();
    this.#prompts.drop();
    this.#recorder?.stop('hangup');
    this.#hush?.set(false);
    isolate(this);
    this.#player?.close();
    this.#voice?.close();
    this.#ownSpeech?.close();
    this.#onClosed?.();
  }

  /** Plays the queue, and keeps that out of call recordings if it asks for a secret or says one. */
  #discreetly<Result>(play: () => Promise<Result>, secret = false): Promise<Result> {
    const prompts = this.#unheard.splice(0);
    const saysSecret = prompts.length > 0 && readsBack(prompts, this.#options.log.secrets);
    if (this.#ended || !(secret || saysSecret)) return play();
    this.#hush ??= new Hush(this);
    this.#hush.set(true);
    return play().finally(() => this.#hush?.set(false));
  }

  #report(event: DialogEvent): void {
    this.#options.observer?.(event, this);
  }

  #hear(input: Party | undefined): void {
    const caller = input instanceof Connection ? input : undefined;
    const ear = caller?.channel ?? (input && this.#player);
    if (ear === this.#ear) return;
    this.#ear?.off('key', this.#onKey);
    this.#ear = ear?.on('key', this.#onKey);
    this.#caller = caller;
    this.#typeAhead.add(...(caller?.takeKeys() ?? []));
    this.#recorder?.listenTo(ear);
    this.#voice?.listenTo(ear);
  }

  #speech(): CallSpeech {
    const { speech, speechTables, log } = this.#options;
    const open = (): CallSpeech => speech.forCall(log, speechTables);
    const call = this.#partners.find((party) => party instanceof Connection);
    if (call) return call.speech(open);
    this.#ownSpeech ??= open();
    return this.#ownSpeech;
  }

  #listenForSpeech(request: SpeechRequest): SpeechInput | undefined {
    const { clock, createChannel } = this.#options;
    const speech = this.#speech();
    if (!speech.recognizes(request.locale)) return undefined;
    // With no ear yet, any channel can make the tape.
    if (!this.#ear) this.#player ??= createChannel();
    this.#voice ??= new VoiceWatch(this.#ear ?? (this.#player as Channel), clock);
    return new SpeechInput(request, { speech, voice: this.#voice, prompts: this.#prompts, clock });
  }

  readonly #onKey = (press: KeyPress): void => {
    // Which key it was may be a secret.
    this.#options.log.debug(`a key came by ${press.method}`);
    // What it did to another's prompt is no concern of ours.
    this.#take(press.key, this.#ear === this.#mouth ? press.effect : 'none');
  };

  #take(key: string, effect: KeyPress['effect']): void {
    if (this.#line) this.#line.listener.onKey(key);
    else if (this.#recorder) this.#recorder.press(key);
    else if (!this.#turn?.ignoresKeys && this.#prompts.admit({ effect })) this.#typeAhead.add(key);
  }
}
