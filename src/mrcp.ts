// `tipring/mrcp`: a client for MRCPv2 and MRCPv1 speech servers. Audio is 8 kHz mono.
import { isIP } from 'node:net';
import { createSecureContext } from 'node:tls';
import type { Channel } from './media/channel.js';
import { MediaEngine } from './media/engine.js';
import { SAMPLE_RATE } from './media/types.js';
import { WasmHost } from './media/wasm-host.js';
import { systemClock as clock } from './runtime/clock.js';
import { createLog } from './runtime/log.js';
import { isPort, systemNetwork as network } from './runtime/network.js';
import {
  type MrcpChannel,
  MrcpError,
  type OpenOptions,
  type RecognitionResult,
  type RecognizeRequest,
  type Settings,
  type SpeakRequest,
  type Underway,
} from './speech/mrcp/channels.js';
import { MrcpClient as Client } from './speech/mrcp/client.js';
import { MAX_AUDIO, recognizeSamples, speakToSamples } from './speech/mrcp/samples.js';
import { readServerUri } from './speech/mrcp/server-uri.js';

export { MrcpError, type RecognitionResult };

export interface MrcpClientOptions {
  /** Milliseconds for a set-up, and for each response. 5,000 by default. */
  readonly timeout?: number;
  /** The authorities to trust for `sips:`, in PEM, in place of the system's. */
  readonly ca?: string | Buffer;
}

interface RtpAddress {
  readonly ip: string;
  readonly port: number;
}

// The channels are spelled out, so that what the gateway adds to its own does not become public.

/** One resource of one server. Its methods reject with an `MrcpError`. */
interface Resource {
  /** What the server agreed for RTP. */
  readonly stream: {
    readonly remote: RtpAddress;
    readonly codec: 'PCMU' | 'PCMA';
    readonly payloadType: number;
    /** The payload type for keys (RFC 4733), if the server takes them. */
    readonly eventType?: number;
  };
  /** Resolves if the server is lost while the channel is open. All that is under way then rejects with this. */
  readonly lost: Promise<MrcpError>;
  setParameters(settings: Settings): Promise<void>;
  /** By lower-case name. Vendor parameters come beside them, under their own names. */
  getParameters(names: readonly string[], vendorNames?: readonly string[]): Promise<Record<string, string>>;
  /** Ends what is under way, whose outcome is then `stopped`. */
  stop(): Promise<void>;
  /** Frees our side at once, and tells the server without waiting. What is under way ends as `stopped`. */
  close(): void;
}

export interface Synthesizer extends Resource {
  speak(request: SpeakRequest): Promise<Underway<'spoken' | 'stopped'>>;
  pause(): Promise<void>;
  resume(): Promise<void>;
  /** BARGE-IN-OCCURRED. */
  bargeIn(): Promise<void>;
}

export interface Recognizer extends Resource {
  /** Gives the URI that names it from then on. */
  defineGrammar(grammar: { readonly id: string; readonly mediaType: string; readonly text: string }): Promise<string>;
  recognize(request: RecognizeRequest): Promise<Underway<RecognitionResult>>;
  startInputTimers(): Promise<void>;
}

interface Cancellable {
  readonly signal?: AbortSignal;
}

const log = createLog('error');

/** A client for one server. Requests may overlap. It keeps the process alive from its first use until `close()`. */
export class MrcpClient {
  readonly #server: string;
  readonly #timeout?: number;
  readonly #client: Client;
  #engine?: MediaEngine;
  #closed = false;

  /** `server` is a `sip:` or `sips:` URI for MRCPv2, or an `rtsp:` one for MRCPv1. */
  constructor(server: string, { timeout, ca }: MrcpClientOptions = {}) {
    readServerUri(server);
    if (timeout !== undefined && !(timeout > 0)) throw new TypeError('the timeout must be above 0 milliseconds');
    this.#server = server;
    this.#timeout = timeout;
    this.#client = new Client({ clock, network, log, tls: ca === undefined ? undefined : createSecureContext({ ca }) });
  }

  /** Gives the speech, which arrives in real time. */
  async speak(
    content: string,
    options: Settings &
      Cancellable & { readonly format?: 'text' | 'ssml'; readonly onMark?: (name: string) => void } = {},
  ): Promise<Int16Array> {
    const { signal, format = 'text', ...rest } = options;
    if (typeof content !== 'string') throw new TypeError('what is to be spoken must be a string');
    return this.#withMedia(
      signal,
      (open) => this.#client.openSynthesizer(this.#server, open),
      (synthesizer, media) => speakToSamples(synthesizer, media, { ...rest, format, content }, clock),
    );
  }

  /** Sends the samples in real time. `grammar` is SRGS in XML or ABNF, or a URI that the server resolves. */
  async recognize(
    samples: Int16Array,
    grammar: string,
    options: Settings & Cancellable = {},
  ): Promise<RecognitionResult> {
    const { signal, ...settings } = options;
    if (!(samples instanceof Int16Array)) throw new TypeError('the samples must be an Int16Array');
    if (typeof grammar !== 'string') throw new TypeError('the grammar must be a string');
    if (samples.length > (MAX_AUDIO / 1000) * SAMPLE_RATE) {
      throw new RangeError(`the samples may last at most ${MAX_AUDIO / 60_000} minutes`);
    }
    return this.#withMedia(
      signal,
      (open) => this.#client.openRecognizer(this.#server, open),
      (recognizer, media) => recognizeSamples(recognizer, media, { ...settings, samples, grammar }),
    );
  }

  /** A channel that sends its speech to an RTP port of yours. */
  async openSynthesizer(rtp: RtpAddress, { signal }: Cancellable = {}): Promise<Synthesizer> {
    return this.#client.openSynthesizer(this.#server, { media: fixedAt(rtp), timeout: this.#timeout, signal });
  }

  /** A channel that listens to what you send from an RTP port of yours. */
  async openRecognizer(rtp: RtpAddress, { signal }: Cancellable = {}): Promise<Recognizer> {
    return this.#client.openRecognizer(this.#server, { media: fixedAt(rtp), timeout: this.#timeout, signal });
  }

  /** Ends all that is under way. */
  async close(): Promise<void> {
    this.#closed = true;
    await Promise.all([this.#client.close(), this.#engine?.close()]);
  }

  async #withMedia<Kind extends MrcpChannel, Result>(
    signal: AbortSignal | undefined,
    open: (options: OpenOptions) => Promise<Kind>,
    use: (channel: Kind, media: Channel) => Promise<Result>,
  ): Promise<Result> {
    if (this.#closed) throw new MrcpError('request', 'the client is closed');
    this.#engine ??= new MediaEngine({ name: 'wasm', log, host: (owner) => new WasmHost(owner, { clock, network }) });
    const media = this.#engine.createChannel();
    let channel: Kind | undefined;
    const close = (): void => channel?.close();
    signal?.addEventListener('abort', close);
    try {
      channel = await open({ media, timeout: this.#timeout, signal });
      signal?.throwIfAborted();
      return await use(channel, media);
    } finally {
      signal?.removeEventListener('abort', close);
      close();
      media.close();
      signal?.throwIfAborted();
    }
  }
}

function fixedAt({ ip, port }: RtpAddress): OpenOptions['media'] {
  if (!isIP(ip) || !isPort(port)) throw new TypeError('the RTP address needs an `ip` and a `port` from 1 to 65535');
  return { address: { ip, port }, moveTo: async () => undefined };
}
