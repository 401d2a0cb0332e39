import { FetchError, type Fetcher } from '../../document/resource.js';
import { Sandbox } from '../../document/script/sandbox.js';
import { Grammars } from '../../grammar/grammars.js';
import { loadDsp } from '../../media/key-finder.js';
import { DEFAULT_PORTS, PortRange } from '../../media/port-range.js';
import { type Address, formatAddress } from '../../runtime/network.js';
import type { Services } from './services.js';
import { listen } from './signalling/listener.js';
import { RtspConnection } from './signalling/rtsp-connection.js';
import { V2Service } from './signalling/v2-service.js';

const FETCHED_PROTOCOLS = ['http:', 'https:', 'data:'];

export interface SpeechServerOptions
  extends Pick<Services, 'clock' | 'network' | 'log' | 'engine' | 'voice' | 'decoder'> {
  /** For grammars on the web. Without it none is fetched. */
  readonly fetcher?: Fetcher;
  /** For grammars' tags. By default it makes its own, which loads at the first tag. */
  readonly sandbox?: Sandbox;
  /** An IP address of this machine. Loopback by default. */
  readonly address?: string;
  /** With 0, the default, the system picks one. */
  readonly sipPort?: number;
  readonly rtspPort?: number;
}

export interface SpeechServer {
  /** For MRCPv2. */
  readonly sipUri: string;
  /** For MRCPv1. */
  readonly rtspUri: string;
  readonly sipAddress: Address;
  readonly rtspAddress: Address;
  countSessions(): number;
  /** Ends its sessions. What was handed in stays open. */
  close(): Promise<void>;
}

/** A synthesizer and a recognizer over both versions of MRCP. Rejects with a `UserError` if a port cannot be had. */
export async function startSpeechServer(options: SpeechServerOptions): Promise<SpeechServer> {
  const { clock, network, log, engine, voice, decoder, address: ip = '127.0.0.1', sipPort = 0, rtspPort = 0 } = options;
  const services: Services = {
    ...{ clock, network, log, engine, voice, decoder },
    grammars: new Grammars(withoutFiles(options.fetcher), options.sandbox ?? new Sandbox(clock)),
    dsp: loadDsp(engine.name),
    ports: new PortRange(DEFAULT_PORTS),
  };
  const v1Sessions = new Set();
  const v1 = await listen(
    services,
    'RTSP',
    { ip, port: rtspPort },
    (stream) => new RtspConnection(services, stream, ip, v1Sessions),
  );
  const v2 = await V2Service.listen(services, { ip, port: sipPort }).catch((error) => {
    v1.close();
    throw error;
  });
  return {
    sipUri: `sip:speech@${formatAddress(v2.address)}`,
    rtspUri: `rtsp://${formatAddress(v1.address)}/media`,
    sipAddress: v2.address,
    rtspAddress: v1.address,
    countSessions: () => v1Sessions.size + v2.sessions,
    async close() {
      v1.close();
      await v2.close();
    },
  };
}

/** Every grammar that a client names, or that one of its grammars refers to, has to pass this. */
function withoutFiles(fetcher?: Fetcher): Fetcher {
  return {
    async fetch(request) {
      if (fetcher && FETCHED_PROTOCOLS.includes(request.url.protocol)) return fetcher.fetch(request);
      throw new FetchError(request.url, `the speech server does not read ${request.url.protocol} URLs`);
    },
  };
}
