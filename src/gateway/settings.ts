import type { PortLimits } from '../media/port-range.js';
import { LOOPBACK_RANGES } from '../runtime/address-ranges.js';
import type { SipSettings } from '../sip/endpoint.js';
import { DEFAULT_PORTS } from '../sip/transport/flow.js';
import { LOOPBACK_TRUNK } from '../sip/trunk/settings.js';
import type { RouteSettings } from './routes.js';

export const LOOPBACK = '127.0.0.1';

export interface Settings extends RouteSettings {
  readonly sip: SipSettings;
  readonly rtpPorts?: PortLimits;
}

/** Without a configuration, nothing leaves this machine. */
export const DEFAULT_SETTINGS: Settings = {
  routes: new Map(),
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
  const fixed = ({ sip, rtpPorts }: Settings): Record<string, unknown> => ({
    'sip.address': sip.addresses,
    'sip.port': sip.port,
    'sip.tls.port': sip.tlsPort,
    'sip.dnsServers': sip.dnsServers,
    rtpPorts,
  });
  const [before, after] = [fixed(running), fixed(wanted)];
  return Object.keys(before).filter((name) => JSON.stringify(before[name]) !== JSON.stringify(after[name]));
}
