import type { Channel } from '../../media/channel.js';
import type { Tape } from '../../media/tape.js';
import type { Clock } from '../../runtime/clock.js';
import type { Log } from '../../runtime/log.js';
import type {
  MrcpChannel,
  OpenOptions,
  RecognizerChannel,
  SpeechClient,
  SynthesizerChannel,
} from '../mrcp/channels.js';
import type { Passage } from '../passage.js';
import { RemoteRecognition } from '../recognition.js';
import type { CallSpeech, Playback, Recognition, SpeechRequest } from '../speech.js';
import { Synthesis } from '../synthesis.js';
import { Failover } from './failover.js';
import { Pool } from './pool.js';
import type { Resource, SpeechSettings } from './settings.js';

export interface PooledCallOptions {
  readonly client: SpeechClient;
  readonly clock: Clock;
  readonly log: Log;
  readonly settings: SpeechSettings;
  readonly createChannel: () => Channel;
  readonly poolFor: (resource: Resource, locale: string) => Pool | undefined;
  readonly onFailover: () => void;
  readonly onClosed: () => void;
}

/** One call's speech, from the pools that suit each locale. */
export class PooledCall implements CallSpeech {
  readonly #options: PooledCallOptions;
  readonly #synthesizers = new Map<Pool, Failover<SynthesizerChannel>>();
  readonly #recognizers = new Map<Pool, Failover<RecognizerChannel>>();
  #closed = false;

  constructor(options: PooledCallOptions) {
    this.#options = options;
  }

  synthesizes(locale = this.#options.settings.locale): boolean {
    return this.#options.poolFor('tts', locale) !== undefined;
  }

  recognizes(locale = this.#options.settings.locale): boolean {
    return this.#options.poolFor('asr', locale) !== undefined;
  }

  async speak(passage: Passage, playback: Playback): Promise<Passage> {
    const { client, clock, settings } = this.#options;
    const locale = passage.find((part) => part.kind === 'text')?.locale ?? settings.locale;
    const synthesis = new Synthesis(passage, { ...playback, clock, locale, timeout: settings.timeout });
    const failover = this.#failover('tts', locale, this.#synthesizers, (uri, options) =>
      client.openSynthesizer(uri, options),
    );
    await failover.use(synthesis, playback.signal);
    return synthesis.rest;
  }

  recognize(
    { locale = this.#options.settings.locale, ...request }: SpeechRequest,
    caller: Tape,
    signal: AbortSignal,
  ): Recognition {
    const { client, clock, settings } = this.#options;
    const failover = this.#failover('asr', locale, this.#recognizers, (uri, options) =>
      client.openRecognizer(uri, options),
    );
    return new RemoteRecognition({ ...request, locale }, { failover, settings, clock, caller, signal });
  }

  close(): void {
    this.#closed = true;
    for (const failover of [...this.#synthesizers.values(), ...this.#recognizers.values()]) failover.close();
    this.#options.onClosed();
  }

  #failover<Control extends MrcpChannel>(
    resource: Resource,
    locale: string,
    known: Map<Pool, Failover<Control>>,
    open: (uri: string, options: OpenOptions) => Promise<Control>,
  ): Failover<Control> {
    const { settings, poolFor, log, createChannel, onFailover } = this.#options;
    const pool = poolFor(resource, locale) ?? new Pool(resource, []);
    const failover =
      known.get(pool) ?? new Failover(pool, { ...settings, resource, open, log, createChannel, onFailover });
    known.set(pool, failover);
    if (this.#closed) failover.close();
    return failover;
  }
}
