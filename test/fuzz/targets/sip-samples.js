// Sound SIP messages. `$NAME` stands for a value that only a live call knows.
import { sdp, writeMessage } from '../../support/sip-peer.js';

export const MAX_DATAGRAM = 65_000;

const CHALLENGE =
  'Digest realm="pbx", nonce="abc", opaque="o", qop="auth,auth-int", algorithm=SHA-256-sess, stale=true';
const MULTIPART = `--b\r\nContent-Type: text/plain\r\n\r\nhello\r\n--b\r\nContent-Type: application/sdp\r\n\r\n${sdp()}--b--`;
const ROUTES = [
  '<sip:127.0.0.1:5070;lr>, "Edge" <sip:[::1]:5071;transport=tcp;lr>',
  '<sip:proxy.test;maddr=127.0.0.1>',
];
const typed = (type) => ({ 'Content-Type': type });

/** Without Content-Length, which a datagram can do without, a damaged body is still read. */
function message(startLine, standard, headers, body) {
  const dialog = { Via: '$VIA', From: '$FROM', To: '$TO', 'Call-ID': '$ID', Contact: '<sip:peer@$HOST>' };
  return writeMessage(startLine, { ...dialog, 'Content-Length': undefined, ...standard, ...headers }, body);
}

const request = (method, headers, body, uri = 'sip:1000@127.0.0.1') =>
  message(`${method} ${uri} SIP/2.0`, { CSeq: `7 ${method}`, 'Max-Forwards': 70 }, headers, body);
const response = (status, headers, body) => message(`SIP/2.0 ${status} Reason`, { CSeq: '$CSEQ' }, headers, body);

export const REQUESTS = [
  request('INVITE', {}, sdp()),
  request('INVITE', { Require: '100rel', 'Record-Route': ROUTES, Expires: 30 }, '', 'tel:+15551234;ext=5'),
  request('INVITE', { ...typed('multipart/mixed;boundary="b"'), 'Content-Disposition': 'session' }, MULTIPART),
  request('INVITE', { Supported: 'timer, 100rel', 'Session-Expires': '1800;refresher=uas', 'Min-SE': 90 }, sdp()),
  request('INVITE', { Replaces: '$ID;to-tag=a;from-tag=b;early-only', Authorization: CHALLENGE }, sdp()),
  request(
    'INVITE',
    {
      'History-Info': '<sip:1@a.test?Reason=SIP%3Bcause%3D302&Privacy=history>;index=1, <sip:2@b.test;cause=486>',
      Diversion: '"A \\"B\\"" <sip:3@c.test>;reason="no-answer";privacy=off',
      'P-Asserted-Identity': '<tel:+15550000>',
    },
    sdp(),
    'sip:dialog:secret@127.0.0.1:5060;user=phone;a=%41',
  ),
  request('ACK', {}, sdp()),
  request('PRACK', { RAck: '1 1 INVITE' }, sdp()),
  request('UPDATE', { 'Session-Expires': 90, Allow: 'INVITE, UPDATE' }, sdp({ ip: '0.0.0.0' })),
  request('INFO', typed('application/dtmf-relay'), 'Signal=5\r\nDuration=160\r\n'),
  request('REFER', { 'Refer-To': '<sip:9@127.0.0.1?Replaces=a%3Bto-tag%3Db&X-Note=c>', 'Referred-By': '<sip:a@b>' }),
  request(
    'NOTIFY',
    { ...typed('message/sipfrag'), Event: 'refer;id=2', 'Subscription-State': 'terminated;reason=noresource' },
    'SIP/2.0 200 OK\r\n',
  ),
  request('OPTIONS', { 'Content-Length': 0, Accept: 'application/sdp' }),
  request('CANCEL'),
  request('BYE', { Reason: 'Q.850;cause=16;text="Normal"', 'Content-Length': 0 }),
];

export const RESPONSES = [
  response(100),
  response(183, { Require: '100rel', RSeq: 1 }, sdp()),
  response(200, { 'Content-Length': sdp().length }, sdp()),
  response(200, { 'Record-Route': ROUTES, Require: 'timer', 'Session-Expires': '90;refresher=uac' }, sdp()),
  response(302, { Contact: '<sip:2@$HOST;transport=udp>;q=0.5;expires=60, <tel:3>' }),
  response(401, { 'WWW-Authenticate': CHALLENGE }),
  response(407, { 'Proxy-Authenticate': 'Digest realm="proxy", nonce="n"' }),
  response(422, { 'Min-SE': 3600 }),
  response(491),
  response(503, { 'Retry-After': '5 (busy);duration=60', Warning: '399 pbx "full"' }),
];

export const filled = (text, values) => text.replace(/\$([A-Z]+)/g, (whole, name) => values[name] ?? whole);
