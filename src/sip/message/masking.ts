// Makes a message fit to be shown, or copied to another server.
import { MASK, type Secrets } from '../../runtime/secrets.js';
import { fullName } from './frame.js';

const CREDENTIALS = /^(proxy-)?(authorization|authentication-info)$/;
/** No application writes these. A mask in one would only show that a secret is 70, or 5060. */
const OUR_OWN = new Set(
  'via call-id cseq rseq rack max-forwards content-length content-type route record-route session-expires min-se'.split(
    ' ',
  ),
);
const KEY_TYPES = /dtmf|digits|kpml|telephone-event/i;
const URI_PASSWORD = /\b((?:sips?:|https?:\/\/)[^\s:@<>/]{0,256}:)[^\s@<>/;]{0,256}@/gi;
const SDP_KEYS = /(inline:|^k=\w+:|^a=key-mgmt:\S+ |^a=ice-pwd:)[^\s|;]+/gim;

/** Masks credentials, media keys, pressed keys and the call's secret input. It takes malformed messages too. */
export function maskMessage(message: string, secrets?: Secrets, encoding?: BufferEncoding): string {
  const hide = (text: string): string => secrets?.mask(text) ?? text;
  const [, head = '', gap = '', body = ''] = /^(.*?)(?:(\r?\n\r?\n)(.*))?$/s.exec(message.trimStart()) ?? [];
  const type = /^(?:content-type|c)[ \t]*:\s*(.*)/im.exec(head)?.[1] ?? '';
  const shown = body && (/^INFO /i.test(head) || KEY_TYPES.test(type) ? MASK : maskBody(body, type, hide));
  const [startLine = '', ...headers] = head.replace(URI_PASSWORD, `$1${MASK}@`).split(/\r?\n(?![ \t])/);
  const lines = headers.map((line) => {
    const [, label = '', written = '', value = line] = /^(([^\s:]+)[ \t]*:\s*)(.*)$/s.exec(line) ?? [];
    const name = fullName(written);
    if (name === 'content-length' && shown !== body) return label + Buffer.byteLength(shown, encoding);
    return label + (OUR_OWN.has(name) ? value : maskHeader(name, value.replace(SDP_KEYS, `$1${MASK}`), hide));
  });
  const start = startLine.replace(
    /^(\w+ \w+:)([^\s@]+)(@[^\s;]*)?(\S*)/,
    (_, front, user, host = '', parameters) => front + hide(user) + host + hide(parameters),
  );
  return [start, ...lines].join('\r\n') + gap + shown;
}

function maskHeader(name: string, value: string, hide: (text: string) => string): string {
  // Who tried to log in, and where, is what one needs to see.
  if (CREDENTIALS.test(name)) {
    const kept = value.match(/^(?:digest|basic|bearer)\b|\b(?:username|realm|algorithm)=(?:"[^"]*"|[\w-]+)/gi) ?? [];
    return [...kept, MASK].join(' ');
  }
  if (name === 'user-to-user') {
    const text = Buffer.from(value.replace('"', ''), 'hex').toString();
    if (hide(text) !== text) return MASK;
  }
  // Tags tie a dialog's messages together, and of an address only the user is the application's.
  return /^(from|to|contact)$/.test(name) ? value.replace(/^[^@>]*/, hide) : hide(value);
}

function maskBody(body: string, type: string, hide: (text: string) => string): string {
  // A dialog's results are encoded, so that a secret among them would not be found.
  if (/urlencoded/i.test(type)) return body.replace(/=[^&]*/g, `=${MASK}`);
  return (/sdp|multipart/i.test(type) ? body : hide(body)).replace(SDP_KEYS, `$1${MASK}`);
}
