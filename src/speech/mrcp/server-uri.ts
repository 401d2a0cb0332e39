import { readHostPort } from '../../sip/message/syntax.js';
import { SipUri } from '../../sip/message/uri.js';
import { MrcpError } from './channels.js';

export type Resource = 'synthesizer' | 'recognizer';

export type Server =
  | { readonly version: 2; readonly uri: SipUri }
  /** `uri` stands for its host and port, for the look-up. */
  | { readonly version: 1; readonly uri: SipUri; readonly urls: Readonly<Record<Resource, string>> };

const RTSP_PORT = 554;
const RESOURCES = ['synthesizer', 'recognizer'];
const TRANSPORTS = { sip: ['udp', 'tcp', 'tls'], sips: ['tcp', 'tls'] };

/** What is wrong with a speech server's URI, if anything. It does not quote the URI. */
export function serverUriProblem(text: string): string | undefined {
  try {
    readServerUri(text);
    return undefined;
  } catch (error) {
    if (error instanceof MrcpError) return error.message;
    throw error;
  }
}

/** Throws an `MrcpError`. */
export function readServerUri(text: string): Server {
  const [, scheme = '', rest = ''] = /^(sips?|rtsp):(.*)$/is.exec(text) ?? [];
  if (!scheme) fail('must start with sip: or sips: for MRCPv2, or rtsp:// for MRCPv1');
  if (/[^!-~]|[<>"]/.test(rest)) fail('may have only printable ASCII, without spaces, quotes or angle brackets');
  const lower = scheme.toLowerCase();
  return lower === 'sip' || lower === 'sips' ? readSip(lower, rest) : readRtsp(rest);
}

function readSip(scheme: 'sip' | 'sips', rest: string): Server {
  if (rest.startsWith('/')) fail(`has no slashes after ${scheme}:, as in ${scheme}:host:8060`);
  if (rest.includes('?')) fail('may not have headers after a "?"');
  if (/:.*@/.test(rest)) fail('may not have a password');
  checkPlace(rest.replace(/^.*@/, '').replace(/;.*/, ''));
  const uri = new SipUri(`${scheme}:${rest}`);
  const transport = uri.getParam('transport');
  if (transport !== undefined && !TRANSPORTS[scheme].includes(String(transport).toLowerCase())) {
    fail(`with ${scheme}: takes one of these transports: ${TRANSPORTS[scheme].join(', ')}`);
  }
  return { version: 2, uri };
}

function readRtsp(rest: string): Server {
  const [, place, path = '', query] = /^\/\/([^/?]*)([^?]*)(?:\?(.*))?$/.exec(rest) ?? [];
  if (place === undefined) fail('needs two slashes after rtsp:, as in rtsp://host:1554/media');
  if (place.includes('@')) fail('may not have a user or a password');
  const hostPort = checkPlace(place).port === undefined ? `${place}:${RTSP_PORT}` : place;
  const names = new URLSearchParams(query);
  for (const [key, name] of names) {
    if (!RESOURCES.includes(key)) fail('takes only "synthesizer" and "recognizer" after its "?"');
    if (!/^[\w.~/-]+$/.test(name)) fail(`must name its ${key} with letters, digits and "._~/-"`);
  }
  // People often give one resource's whole URL, which also shows how the other is named.
  const trimmed = path.replace(/\/+$/, '');
  const whole = /^(.*)\/(speech|)(?:synthesizer|recognizer)$/.exec(trimmed);
  const [, folder = path ? trimmed : '/media', prefix = 'speech'] = whole ?? [];
  const urlOf = (resource: Resource): string =>
    `rtsp://${hostPort}${folder}/${names.get(resource) ?? prefix + resource}`;
  return {
    version: 1,
    uri: new SipUri(`sip:${hostPort};transport=tcp`),
    urls: { synthesizer: urlOf('synthesizer'), recognizer: urlOf('recognizer') },
  };
}

function checkPlace(text: string): { port?: number } {
  const place = readHostPort(text);
  if (!place || place.port === 0) fail('needs a host, with an IPv6 address in brackets, and any port from 1 to 65535');
  return place;
}

function fail(problem: string): never {
  throw new MrcpError('request', `a speech server's URI ${problem}`);
}
