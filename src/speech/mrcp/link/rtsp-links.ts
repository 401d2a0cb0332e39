// MRCPv1: RTSP sets a channel up, and carries its messages in ANNOUNCE (RFC 4463 §3.2).
import { messageOf } from '../../../runtime/errors.js';
import { formatAddress } from '../../../runtime/network.js';
import { SDP } from '../../../sip/message/body.js';
import { MrcpError } from '../channels.js';
import type { Lifetime } from '../lifetime.js';
import type { Content } from '../wire/envelope.js';
import { type MrcpRequest, readMrcpV1, writeMrcpV1 } from '../wire/message.js';
import { MRCP_MEDIA_TYPE, type RtspRequest, type RtspResponse, sessionOf } from '../wire/rtsp.js';
import { fromV1, toV1 } from '../wire/translation.js';
import { Connections } from './connection.js';
import type { Attempt, Link, LinkListener, Wish } from './link.js';
import { RtspConnection } from './rtsp-connection.js';
import { Offers, readAudio } from './sdp.js';
import type { Surroundings } from './sip-links.js';

const SESSION_NOT_FOUND = 454;
const UNAVAILABLE = 503;

export class RtspLinks {
  readonly #surroundings: Surroundings;
  readonly #connections = new Connections<RtspConnection>();

  constructor(surroundings: Surroundings) {
    this.#surroundings = surroundings;
  }

  async open(url: string, attempt: Attempt, wish: Wish): Promise<Link> {
    const { hop, life } = attempt;
    const connection = await this.#connect(attempt);
    const { port } = wish.media;
    const headers = { transport: `RTP/AVP;unicast;client_port=${port}-${port + 1}`, 'content-type': SDP };
    const setUp = connection.ask({ method: 'SETUP', url, headers, body: new Offers(wish).write() }).then((response) => {
      if (response.status >= 300) throw new MrcpError('refused', `the server answered SETUP with ${response.status}`);
      const session = sessionOf(response);
      if (!session) throw new MrcpError('lost', 'the answer to SETUP has no session');
      // One that is granted after we have given up is torn down at once.
      return { response, timeout: session.timeout, session: new RtspSession(connection, url, session.id, life) };
    });
    const { response, session, timeout } = await life.during(setUp);
    return {
      version: 1,
      ...readAudio(descriptionIn(response), hop.address.ip, wish),
      maxIdle: timeout && 1000 * timeout,
      listen: (listener) => session.listen(listener),
      send: (request) => session.send(request),
    };
  }

  async probe(url: string, attempt: Attempt): Promise<void> {
    const connection = await this.#connect(attempt);
    const { status } = await attempt.life.during(connection.ask({ method: 'OPTIONS', url, headers: {}, body: '' }));
    if (status === UNAVAILABLE) throw new MrcpError('refused', `the server answered OPTIONS with ${status}`);
  }

  close(): void {
    this.#connections.close();
  }

  async #connect({ hop: { address: remote }, localIp, life }: Attempt): Promise<RtspConnection> {
    const { clock, network } = this.#surroundings;
    const server = formatAddress(remote);
    const dial = (signal: AbortSignal) => network.streams.connect(remote, { localIp, signal });
    const connection =
      this.#connections.shared(server) ??
      this.#connections.add(server, (onClosed) => new RtspConnection({ clock, remote, dial, onClosed }));
    connection.hold(life);
    await life.during(connection.ready);
    return connection;
  }
}

/** A server may leave the SDP, or its port, to the Transport header. */
function descriptionIn({ headers, body }: RtspResponse): string {
  const port = /server_port=(\d+)/.exec(headers.transport ?? '')?.[1] ?? 0;
  return (body.trim() || 'm=audio 0 RTP/AVP 0').replace(/^m=audio 0 /m, `m=audio ${port} `);
}

class RtspSession {
  readonly #connection: RtspConnection;
  readonly #url: string;
  readonly #id: string;
  readonly #life: Lifetime;
  #listener?: LinkListener;

  constructor(connection: RtspConnection, url: string, id: string, life: Lifetime) {
    this.#connection = connection;
    this.#url = url;
    this.#id = id;
    this.#life = life;
    connection.sessions.set(id, (request) => this.#onRequest(request));
    life.defer(() => {
      connection.sessions.delete(id);
      connection.send({ method: 'TEARDOWN', url, headers: { session: id }, body: '' });
    });
  }

  listen(listener: LinkListener): void {
    this.#listener = listener;
  }

  send(request: MrcpRequest): void {
    const headers = { session: this.#id, 'content-type': MRCP_MEDIA_TYPE };
    const announce = { method: 'ANNOUNCE', url: this.#url, headers, body: writeMrcpV1(toV1(request)) };
    this.#connection.send(announce, (response) => {
      const { status, headers, body } = response;
      if (status === SESSION_NOT_FOUND) this.#lose('the server no longer knows the session');
      else if (status < 300 || (body && headers['content-type'] === MRCP_MEDIA_TYPE)) this.#deliver(response);
      else
        this.#listener?.onRefused(request.id, new MrcpError('refused', `the server answered ANNOUNCE with ${status}`));
    });
  }

  #onRequest(request: RtspRequest): void {
    if (request.method === 'TEARDOWN') this.#lose('the peer ended the session');
    else if (request.method === 'ANNOUNCE') this.#deliver(request);
  }

  #deliver({ body }: Content): void {
    try {
      if (body.trim()) this.#listener?.onMessage(fromV1(readMrcpV1(body)));
    } catch (error) {
      this.#lose(`the server's message is garbled: ${messageOf(error)}`);
    }
  }

  #lose(reason: string): void {
    this.#life.end(new MrcpError('lost', reason));
  }
}
