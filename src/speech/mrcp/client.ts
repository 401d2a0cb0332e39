import { isIPv6 } from 'node:net';
import { messageOf } from '../../runtime/errors.js';
import { isLoopback } from '../../runtime/network.js';
import type { Hop } from '../../sip/transport/flow.js';
import { Locator } from '../../sip/transport/locator.js';
import { Recognizer } from './channel/recognizer.js';
import type { ChannelOptions } from './channel/resource-channel.js';
import { Synthesizer } from './channel/synthesizer.js';
import {
  MrcpError,
  type OpenOptions,
  type RecognizerChannel,
  type SpeechClient,
  type SynthesizerChannel,
} from './channels.js';
import { Lifetime } from './lifetime.js';
import type { Attempt } from './link/link.js';
import { RtspLinks } from './link/rtsp-links.js';
import { SipLinks, type Surroundings } from './link/sip-links.js';
import { type Resource, readServerUri, type Server } from './server-uri.js';

export const DEFAULT_TIMEOUT = 5000;

type Patience = Pick<OpenOptions, 'timeout' | 'signal'>;

/** Opens channels on any number of servers. It binds nothing until it is used. */
export class MrcpClient implements SpeechClient {
  readonly #surroundings: Surroundings;
  readonly #locator: Locator;
  readonly #sip: SipLinks;
  readonly #rtsp: RtspLinks;
  readonly #life = new Lifetime();
  #closing?: Promise<void>;

  /** `tls` has the authorities that we trust, in place of the system's. */
  constructor({ clock, network, log, tls }: Surroundings) {
    this.#surroundings = { clock, network, log, tls };
    this.#locator = new Locator(clock, network.names([]));
    this.#sip = new SipLinks(this.#surroundings);
    this.#rtsp = new RtspLinks(this.#surroundings);
  }

  openSynthesizer(server: string, options: OpenOptions): Promise<SynthesizerChannel> {
    return this.#open(server, 'synthesizer', options, Synthesizer);
  }

  openRecognizer(server: string, options: OpenOptions): Promise<RecognizerChannel> {
    return this.#open(server, 'recognizer', options, Recognizer);
  }

  probe(uri: string, patience: Patience = {}): Promise<void> {
    return this.#reach(uri, patience, async (server, attempt) => {
      if (server.version === 2) await this.#sip.probe(server.uri, attempt);
      else await this.#rtsp.probe(server.urls.synthesizer, attempt);
      attempt.life.end(new MrcpError('request', 'the probe is done'));
    });
  }

  /** Closes every channel, and gives servers a moment to hear of it. */
  close(): Promise<void> {
    this.#life.end(new MrcpError('request', 'the client is closed'));
    this.#rtsp.close();
    this.#closing ??= this.#sip.close();
    return this.#closing;
  }

  #open<Kind>(
    uri: string,
    resource: Resource,
    options: OpenOptions,
    Channel: new (options: ChannelOptions) => Kind,
  ): Promise<Kind> {
    const { clock, log } = this.#surroundings;
    const { media, timeout = DEFAULT_TIMEOUT } = options;
    return this.#reach(uri, options, async (server, attempt) => {
      const { life, localIp } = attempt;
      await life.during(
        media.moveTo(localIp).catch((error) => {
          throw new MrcpError('request', `no RTP port could be opened: ${messageOf(error)}`);
        }),
      );
      const wish = { resource, media: media.address };
      const link = await life.during(
        server.version === 2
          ? this.#sip.open(server.uri, attempt, wish)
          : this.#rtsp.open(server.urls[resource], attempt, wish),
      );
      return new Channel({ link, life, clock, log, timeout });
    });
  }

  /** Tries the server's addresses in turn, within one deadline. The life of the attempt that succeeds goes on. */
  async #reach<T>(uri: string, patience: Patience, work: (server: Server, attempt: Attempt) => Promise<T>): Promise<T> {
    const server = readServerUri(uri);
    const setUp = this.#limit(patience);
    let failure = new MrcpError('lost', `${server.uri.host} has no address`);
    try {
      for (const hop of await setUp.during(this.#locator.locate(server.uri))) {
        const life = this.#newLife();
        const spare = setUp.defer((cause) => life.end(cause));
        try {
          const result = await work(server, { hop, life, localIp: await life.during(this.#localIpToward(hop)) });
          spare();
          return result;
        } catch (error) {
          failure = life.cause ?? asMrcpError(error);
          life.end(failure);
          if (failure.fault !== 'lost' || setUp.cause) break;
        }
      }
      throw failure;
    } catch (error) {
      throw asMrcpError(error);
    } finally {
      setUp.end(failure);
    }
  }

  /** A life that the deadline or the signal ends. */
  #limit({ timeout = DEFAULT_TIMEOUT, signal }: Patience): Lifetime {
    const life = this.#newLife();
    const cancel = (): void => life.end(new MrcpError('request', 'the set-up was cancelled'));
    const giveUp = (): void => life.end(new MrcpError('lost', `the server did not answer in ${timeout} ms`));
    const deadline = this.#surroundings.clock.after(timeout, giveUp);
    signal?.addEventListener('abort', cancel);
    life.defer(() => {
      deadline.cancel();
      signal?.removeEventListener('abort', cancel);
    });
    if (signal?.aborted) cancel();
    return life;
  }

  #newLife(): Lifetime {
    const life = new Lifetime();
    life.defer(this.#life.defer((cause) => life.end(cause)));
    return life;
  }

  async #localIpToward({ address }: Hop): Promise<string> {
    if (isLoopback(address.ip)) return isIPv6(address.ip) ? '::1' : '127.0.0.1';
    const ip = await this.#surroundings.network.localIpToward(address);
    if (!ip) throw new MrcpError('lost', `there is no route to ${address.ip}`);
    return ip;
  }
}

/** What else can fail is DNS or a socket. */
function asMrcpError(error: unknown): MrcpError {
  return error instanceof MrcpError ? error : new MrcpError('lost', messageOf(error));
}
