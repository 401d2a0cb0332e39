// What a configuration file may hold. docs/configuration.md says what each setting means.
import { type output, toJSONSchema } from 'zod';
import { SRTP_POLICIES } from '../../sip/sdp/crypto.js';
import { MIN_INTERVAL } from '../../sip/session/session-timer.js';
import * as value from './values.js';

const { section, listOf, text, flag, timeOrOff } = value;

const limits = section({ calls: value.integer(1, 1_000_000).optional(), callsPerSecond: value.rate.optional() });

const target = value.shortFor('uri', section({ uri: value.server, priority: value.integer(0, 65_535).optional() }));
const speechServer = value.shortFor(
  'uri',
  section({
    uri: value.speechServer,
    priority: value.integer(0, 65_535).optional(),
    weight: value.integer(1, 65_535).optional(),
    capacity: value.integer(1, 1_000_000).optional(),
    replaySpeed: value.integer(1, 16).optional(),
    parameters: value.named(text).optional(),
    vendorParameters: value.named(text).optional(),
  }),
);
const pools = value.byLocale(listOf(speechServer));
const speechTables = {
  tts: pools.optional(),
  asr: pools.optional(),
  locale: value.matching('a locale such as en-GB', /^[a-z]{2,3}(-[a-z\d]{1,8})*$/i).optional(),
  hold: value.choice(['call', 'request']).optional(),
  standby: flag.optional(),
};
const applicationSpeech = section(speechTables);

const application = value.shortFor(
  'uri',
  section({
    uri: text,
    session: value.choice(['per-call', 'shared']).optional(),
    speech: applicationSpeech.optional(),
    prompts: text.optional(),
    record: flag.optional(),
    parameters: value.named(text).optional(),
  }),
);

const trunk = section({
  allow: listOf(value.addressRange).optional(),
  authenticate: section({
    username: text,
    password: text,
    algorithm: value.choice(['MD5', 'SHA-256']).optional(),
  }).optional(),
  targets: listOf(target).optional(),
  proxy: value.server.optional(),
  domain: value.hostName.optional(),
  username: text.optional(),
  password: text.optional(),
  register: flag.optional(),
  registerAs: text.optional(),
  registerFor: value.time(10_000).optional(),
  callerId: value.matching('a number or a name without spaces', /^[^\s<>"@:]+$/).optional(),
  fromUser: value.matching('a number or a name without spaces', /^[^\s<>"@:]+$/).optional(),
  dials: listOf(text).optional(),
  verifyCertificate: flag.optional(),
  healthCheck: timeOrOff(1000).optional(),
  keepAlive: timeOrOff(1000).optional(),
  failoverTimeout: value.time(500).optional(),
  srtp: value.choice(SRTP_POLICIES).optional(),
  latch: flag.optional(),
  infoKeys: flag.optional(),
  acceptTransfers: flag.optional(),
  mediaTimeout: timeOrOff(1000).optional(),
  sessionTimer: timeOrOff(1000 * MIN_INTERVAL).optional(),
  limits: limits.optional(),
});

const sip = section({
  address: listOf(value.ipAddress).optional(),
  port: value.port.optional(),
  advertise: value.ipAddress.optional(),
  localNetworks: listOf(value.addressRange).optional(),
  dnsServers: listOf(value.dnsServer).optional(),
  maxConnections: value.integer(1, 100_000).optional(),
  tls: section({
    port: value.port.optional(),
    certificate: text.optional(),
    key: text.optional(),
    authorities: text.optional(),
  }).optional(),
});

export const CONFIGURATION = section({
  application: application.optional(),
  routes: value.named(application).optional(),
  fallback: application.optional(),
  voicexmlOrigins: listOf(value.origin).optional(),
  http: section({
    address: value.ipAddress.optional(),
    port: value.port.optional(),
    token: value.matching('at least 16 characters, without spaces', /^[!-~]{16,}$/).optional(),
    url: value.matching('a URL such as https://gateway.example.net', /^https?:\/\/[^\s@?#]+$/).optional(),
  }).optional(),
  speech: section({
    ...speechTables,
    timeout: value.time(500).optional(),
    stallTimeout: value.time(200).optional(),
    healthCheck: timeOrOff(1000).optional(),
    vendorProperties: listOf(text).optional(),
  }).optional(),
  prompts: text.optional(),
  sip: sip.optional(),
  rtpPorts: value.portRange.optional(),
  trunks: value.named(trunk).optional(),
  destinations: listOf(value.destination).optional(),
  dialling: section({
    globalContext: value.matching('a plus and a country code, such as +44', /^\+\d+$/),
    localContext: value.matching('an area code such as 01962', /^\d+$/).optional(),
    internationalAccess: value.matching('what is dialled in place of a plus, such as 00', /^[\d+*#]+$/),
  }).optional(),
  limits: limits.optional(),
  hep: section({
    address: value.ipAddress,
    port: value.integer(1, 65_535).optional(),
    id: value.integer(0, 0xffff_ffff).optional(),
    password: text.optional(),
  }).optional(),
  drainTimeout: value.time(0).optional(),
  dataDir: text.optional(),
  record: flag.optional(),
  retention: section({
    records: value.days.optional(),
    recordings: value.days.optional(),
    recordingsSize: value.size.optional(),
  }).optional(),
});

export type Configuration = output<typeof CONFIGURATION>;
export type PoolsConfiguration = output<typeof pools>;
export type TablesConfiguration = output<typeof applicationSpeech>;
export type TrunkConfiguration = output<typeof trunk>;

/** For editors. Where a single value may stand for a list or a section, the schema says so too. */
export function jsonSchema(): object {
  return toJSONSchema(CONFIGURATION, {
    io: 'input',
    override({ jsonSchema: schema }) {
      if (schema.short)
        Object.assign(schema, {
          short: undefined,
          type: [schema.type, 'string', 'number', ...(schema.short === 'list' ? ['array'] : [])],
        });
    },
  });
}
