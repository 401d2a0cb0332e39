// Digest authentication, written apart from the product.
import { createHash } from 'node:crypto';

export function fieldsOf(header) {
  return Object.fromEntries(
    [...header.matchAll(/(\w+)=(?:"([^"]*)"|([^,\s]+))/g)].map(([, name, a, b]) => [name, a ?? b]),
  );
}

function responseFor({ username, realm, nonce, uri, qop, nc, cnonce, algorithm }, method, password) {
  const hash = (text) =>
    createHash(algorithm === 'SHA-256' ? 'sha256' : 'md5')
      .update(text)
      .digest('hex');
  const middle = qop ? `${nonce}:${nc}:${cnonce}:${qop}` : nonce;
  return hash(`${hash(`${username}:${realm}:${password}`)}:${middle}:${hash(`${method}:${uri}`)}`);
}

/** Whether a request that we received proves the password, for its own Request-URI. */
export function proves(request, password, header = 'Authorization') {
  const fields = fieldsOf(request.header(header) ?? '');
  return (
    fields.uri === request.startLine.split(' ')[1] && fields.response === responseFor(fields, request.method, password)
  );
}

export function authorization(challenge, { username, password, uri, nc = '00000001' }) {
  const { realm, nonce, algorithm } = fieldsOf(challenge);
  const fields = { username, realm, nonce, uri, qop: 'auth', nc, cnonce: 'abc', algorithm };
  const all = { ...fields, response: responseFor(fields, 'INVITE', password) };
  return `Digest ${Object.entries(all)
    .map(([name, value]) => `${name}="${value}"`)
    .join(', ')}`;
}
