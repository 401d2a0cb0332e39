// What a dialog's scripts know of their call: §5.1.4, RFC 5552 §2.4, and the header functions of IBM's platforms.

import type { DialogContext } from '../call/dialog.js';
import { type Parties, signallingOf } from '../call/parties.js';
import { parametersOf } from '../call/request-uri.js';
import { type Data, type DataRecord, isRecord, literalOf, type Scope } from '../document/script/scope.js';
import { extend } from '../runtime/extend.js';

const OUTBOUND = '$outbound$';

/** Gives the request URI its text, and makes `originator` one of the two ends. */
const FINISH = `(connection, uri) => {
  Object.defineProperty(connection.protocol.sip.requesturi, 'toString', { value: () => uri });
  connection.originator = connection[connection.originator];
  return connection;
}`;

const FUNCTIONS = {
  getInboundHeader: `function (name, category) {
    var value = connection.protocol?.[category || 'sip']?.headers?.[String(name).toLowerCase()];
    return value === undefined ? null : { value };
  }`,
  setOutboundHeader: `function (name, value) {
    var header = value == null ? getInboundHeader(name) : { value };
    if (!header || !connection.protocol || !/^[\\w.!%*+~'\`-]+$/.test(name ?? '')) return null;
    return (${OUTBOUND}[name] = header);
  }`,
  clearOutboundHeaders: `function () { for (var name in ${OUTBOUND}) delete ${OUTBOUND}[name]; }`,
  printObject: 'function (object) { return JSON.stringify(object); }',
};

export function declareSessionVariables(scope: Scope, { parties, parameters, codec }: DialogContext): void {
  const ccxml = { values: parameters };
  if (parties) {
    const [connection, uri] = [{ ccxml, ...describe(parties, codec) }, parties.requestUri ?? parties.remote];
    scope.defer('connection', `(${FINISH})(${literalOf(connection)}, ${literalOf(uri)})`);
  } else {
    scope.set('connection', { ccxml });
  }
  scope.set(OUTBOUND, {});
  // VoiceXML 1.0's names.
  scope.set('telephone', parties && { ani: numberIn(parties.remote), dnis: numberIn(parties.local) });
  for (const [name, code] of Object.entries(FUNCTIONS)) scope.defer(name, code);
  scope.fix({});
}

/** The headers that the dialog wants on a transfer or a hang-up, in the form of CCXML's hints. */
export function outboundHints(scope: Scope): Data {
  return scope.get(OUTBOUND);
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
    originator: parties.originator,
    redirect,
    protocol: { name: 'sip', version: '2.0', sip: extend(sip, { requesturi, media }) },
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
