import { SystemFetcher } from '../../document/fetcher.js';
import type { EngineName } from '../../media/engine.js';
import { startEngine } from '../../media/start-engine.js';
import { systemClock } from '../../runtime/clock.js';
import { messageOf, UserError } from '../../runtime/errors.js';
import { systemNetwork } from '../../runtime/network.js';
import { EmbeddedVoice } from '../embedded/voice.js';
import { type SpeechServer, type SpeechServerOptions, startSpeechServer } from './server.js';
import { hasPocketsphinx } from './sphinx/installation.js';
import { SphinxDecoder } from './sphinx/sphinx-decoder.js';

export { hasPocketsphinx };

export interface LocalServerOptions extends Pick<SpeechServerOptions, 'log' | 'address' | 'sipPort' | 'rtspPort'> {
  readonly engine?: EngineName;
}

export interface LocalSpeechServer extends SpeechServer {
  /** Otherwise it recognizes keys only. */
  readonly recognizesSpeech: boolean;
}

/** A speech server in this process, with the embedded voice and any pocketsphinx. By default on free loopback ports. */
export async function startLocalSpeechServer(options: LocalServerOptions): Promise<LocalSpeechServer> {
  const [clock, network] = [systemClock, systemNetwork];
  const engine = startEngine({ name: options.engine, log: options.log });
  const voice = new EmbeddedVoice();
  const fetcher = new SystemFetcher(clock);
  let decoder: SphinxDecoder | undefined;
  const release = async (): Promise<void> => {
    decoder?.close();
    await Promise.all([voice.close(), engine.close(), fetcher.close()]);
  };
  try {
    decoder = await startDecoder();
    const server = await startSpeechServer({ ...options, clock, network, engine, voice, fetcher, decoder });
    let closing: Promise<void> | undefined;
    const close = (): Promise<void> => {
      closing ??= server.close().then(release);
      return closing;
    };
    return { ...server, recognizesSpeech: decoder !== undefined, close };
  } catch (error) {
    await release();
    throw error;
  }
}

async function startDecoder(): Promise<SphinxDecoder | undefined> {
  if (!hasPocketsphinx()) return undefined;
  return SphinxDecoder.start(systemClock).catch((cause) => {
    throw new UserError(`Cannot start the recognizer: ${messageOf(cause)}.`, { cause });
  });
}
