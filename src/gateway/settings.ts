import type { PortLimits } from '../media/port-range.js';
import { LOOPBACK_RANGES } from '../runtime/address-ranges.js';
import type { SipSettings } from '../sip/endpoint.js';
import { DEFAULT_PORTS } from '../sip/transport/flow.js';
import { LOOPBACK_TRUNK } from '../sip/trunk/settings.js';
import { SPEECH_DEFAULTS, type SpeechSettings } from '../speech/pools/settings.js';
import type { RouteSettings } from './routes.js';

export const LOOPBACK = '127.0.0.1';

export interface HttpSettings {
  readonly address: string;
  readonly port: number;
  readonly token?: string;
  /** Where web applications reach the port, if not at its own address. */
  readonly url?: string;
}

/** A server that takes copies of SIP messages, such as Homer. */
export interface HepSettings {
  readonly address: string;
  readonly port: number;
  /** Tells this gateway from others. */
  readonly id: number;
  readonly password?: string;
}

/** Ages in milliseconds, and a size in bytes. What has no limit is kept. */
export interface Retention {
  readonly records?: number;
  readonly recordings?: number;
  readonly recordingsSize?: number;
}

export interface Settings extends RouteSettings {
  readonly sip: SipSettings;
  readonly rtpPorts?: PortLimits;
  readonly http: HttpSettings;
  readonly speech: SpeechSettings;
  readonly hep?: HepSettings;
  /** How long calls get to finish, in milliseconds. */
  readonly drainTimeout: number;
  /** An absolute path. Without one, nothing is stored. */
  readonly dataDir?: string;
  /** Whether all calls are recorded. */
  readonly record?: boolean;
  readonly retention?: Retention;
  /** Holds the documents that a web application may start. */
  readonly folder?: URL;
}

/** Without a configuration, nothing leaves this machine. */
export const DEFAULT_SETTINGS: Settings = {
  routes: new Map(),
  speech: SPEECH_DEFAULTS,
  drainTimeout: 600_000,
  http: { address: LOOPBACK, port: 8060 },
  sip: {
    addresses: [LOOPBACK],
    port: DEFAULT_PORTS.UDP,
    localNetworks: LOOPBACK_RANGES,
    dnsServers: [],
    maxConnections: 4096,
    trunks: [LOOPBACK_TRUNK],
    destinations: ['localhost'],
    limits: {},
  },
};

/** The settings that differ, of those that are fixed once the gateway runs. */
export function needingRestart(running: Settings, wanted: Settings): string[] {
  const fixed = ({ sip, rtpPorts, http, dataDir }: Settings): Record<string, unknown> => ({
    'sip.address': sip.addresses,
    'sip.port': sip.port,
    'sip.tls.port': sip.tlsPort,
    'sip.dnsServers': sip.dnsServers,
    'http.address': http.address,
    'http.port': http.port,
    'http.url': http.url,
    rtpPorts,
    dataDir,
  });
  const [before, after] = [fixed(running), fixed(wanted)];
  return Object.keys(before).filter((name) => JSON.stringify(before[name]) !== JSON.stringify(after[name]));
}
