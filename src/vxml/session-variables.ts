// What a dialog's scripts know of their call: §5.1.4, RFC 5552 §2.4, and the header functions of IBM's platforms.
import type { DialogContext } from '../call/dialog.js';
import { type Parties, signallingOf } from '../call/parties.js';
import { parametersOf } from '../call/request-uri.js';
import { type Data, type DataRecord, isRecord, type Scope } from '../document/script/scope.js';

const FUNCTIONS = {
  getInboundHeader: `function (name, category) {
    var value = connection.protocol?.[category || 'sip']?.headers?.[String(name).toLowerCase()];
    return value === undefined ? null : { value };
  }`,
  setOutboundHeader: `function (name, value) {
    var header = value == null ? getInboundHeader(name) : { value };
    if (!header || !connection.protocol || !/^[\\w.!%*+~'\`-]+$/.test(name ?? '')) return null;
    return (connection.protocol.sip.outbound[name] = header);
  }`,
  clearOutboundHeaders: 'function () { if (connection.protocol) connection.protocol.sip.outbound = {}; }',
  printObject: 'function (object) { return JSON.stringify(object); }',
};

export function declareSessionVariables(scope: Scope, { parties, parameters, codec }: DialogContext): void {
  const ccxml = { values: parameters };
  scope.set('connection', parties ? { ccxml, ...describe(parties, codec) } : { ccxml });
  if (parties) {
    const uri = JSON.stringify(parties.requestUri ?? parties.remote);
    scope.defer(['connection', 'protocol', 'sip', 'requesturi', 'toString'], `() => ${uri}`);
    scope.share(['connection', 'originator'], scope, ['connection', parties.originator]);
  }
  // VoiceXML 1.0's names.
  scope.set('telephone', parties && { ani: numberIn(parties.remote), dnis: numberIn(parties.local) });
  for (const [name, code] of Object.entries(FUNCTIONS)) scope.defer(name, code);
  scope.fix({});
}

/** The headers that the dialog wants on a transfer or a hang-up, in the form of CCXML's hints. */
export function outboundHints(scope: Scope): Data {
  return scope.evaluate('connection.protocol?.sip?.outbound');
}

function describe(parties: Parties, codec: string | undefined): DataRecord {
  const { protocol, aai, redirect } = signallingOf(parties);
  const pairs = parametersOf(parties.requestUri ?? '');
  const requesturi = Object.fromEntries(
    pairs.map(([name, value]) => [name, name === 'aai' || name === 'ccxml' ? jsonOr(value) : value]),
  );
  const media = codec
    ? [{ type: 'audio', direction: 'sendrecv', format: [{ name: `audio/${codec}`, rate: '8000' }] }]
    : [];
  const sip = isRecord(protocol) && isRecord(protocol.sip) ? protocol.sip : {};
  return {
    local: { uri: parties.addressee ?? parties.local },
    remote: { uri: parties.remote },
    redirect,
    protocol: { name: 'sip', version: '2.0', sip: { ...sip, requesturi, media, outbound: {} } },
    aai: requesturi.aai ?? aai,
    ...(requesturi.ccxml !== undefined && { ccxml: requesturi.ccxml }),
  };
}

function jsonOr(text: string): Data {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function numberIn(uri: string): string | undefined {
  return /^\w+:([^@;]*)/.exec(uri)?.[1];
}
