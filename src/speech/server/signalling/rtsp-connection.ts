import { randomBytes } from 'node:crypto';
import type { Timer } from '../../../runtime/clock.js';
import { messageOf } from '../../../runtime/errors.js';
import type { ByteStream } from '../../../runtime/streams.js';
import { readDescription, UnacceptableSdp } from '../../../sip/sdp/description.js';
import { type Content, mediaTypeOf, WireError } from '../../mrcp/wire/envelope.js';
import { type MrcpMessage, readMrcpV1, writeMrcpV1 } from '../../mrcp/wire/message.js';
import { MRCP_MEDIA_TYPE, type RtspRequest, rtspReader, sessionOf, writeRtsp } from '../../mrcp/wire/rtsp.js';
import { fromV1, toV1 } from '../../mrcp/wire/translation.js';
import { AudioLine, type Offered } from '../audio/audio-line.js';
import { Refusal, type Resource } from '../resource.js';
import type { Services } from '../services.js';
import type { ConnectionHandler } from './listener.js';
import { MAX_IDLE, MAX_SESSIONS, openResource, type ResourceKind } from './resources.js';
import { writeSdp } from './sdp.js';

const SDP = 'application/sdp';
const FORMATS = [
  'm=audio 0 RTP/AVP 0 8 101',
  'a=rtpmap:0 PCMU/8000',
  'a=rtpmap:8 PCMA/8000',
  'a=rtpmap:101 telephone-event/8000',
];

interface Setup {
  readonly line: AudioLine;
  resource?: Resource;
}

/** MRCPv1 on one RTSP connection (RFC 4463 §3), whose sessions end with it. */
export class RtspConnection implements ConnectionHandler {
  readonly #services: Services;
  readonly #stream: ByteStream;
  readonly #localIp: string;
  readonly #allSetups: Set<unknown>;
  readonly #reader = rtspReader();
  /** By session and kind of resource. */
  readonly #setups = new Map<`${string} ${ResourceKind}`, Setup>();
  #sequence = 0;
  #idle?: Timer;
  #closed = false;

  /** `allSetups` is shared by the server's connections, to count them. */
  constructor(services: Services, stream: ByteStream, localIp: string, allSetups: Set<unknown>) {
    this.#services = services;
    this.#stream = stream;
    this.#localIp = localIp;
    this.#allSetups = allSetups;
    this.#noteActivity();
  }

  onData(bytes: Buffer): void {
    for (const message of this.#reader.push(bytes)) if (message.kind === 'request') void this.#respond(message);
  }

  onClosed(): void {
    this.#closed = true;
    this.#idle?.cancel();
    for (const key of this.#setups.keys()) this.#tearDown(key);
  }

  async #respond(request: RtspRequest): Promise<void> {
    const { cseq = '0', session } = request.headers;
    const send = (status: number, reason: string, { headers, body = '' }: Partial<Content> = {}): void => {
      this.#noteActivity();
      const common = { cseq, ...(session && { session }) };
      this.#stream.write(writeRtsp({ kind: 'response', status, reason, headers: { ...common, ...headers }, body }));
    };
    try {
      await this.#carryOut(request, (content) => send(200, 'OK', content));
    } catch (error) {
      this.#services.log.warn(`refused an RTSP ${request.method}: ${messageOf(error)}`);
      if (error instanceof Refusal) send(error.status, error.message);
      else if (error instanceof WireError) send(400, 'Bad Request');
      else if (error instanceof UnacceptableSdp) send(415, 'Unsupported Media Type');
      else send(503, 'Service Unavailable');
    }
  }

  async #carryOut(request: RtspRequest, accept: (content?: Partial<Content>) => void): Promise<void> {
    switch (request.method) {
      case 'OPTIONS':
      case 'GET_PARAMETER':
        return accept({ headers: { public: 'OPTIONS, DESCRIBE, SETUP, ANNOUNCE, GET_PARAMETER, TEARDOWN' } });
      case 'DESCRIBE':
        return accept({ headers: { 'content-type': SDP }, body: writeSdp(this.#localIp, FORMATS) });
      case 'SETUP':
        return accept(await this.#setUp(request));
      case 'ANNOUNCE': {
        const resource = this.#resourceFor(request);
        if (mediaTypeOf(request) !== MRCP_MEDIA_TYPE) throw new Refusal(415, 'Unsupported Media Type');
        const message = readMrcpV1(request.body);
        if (message.kind !== 'request') throw new WireError('the MRCP message is not a request');
        return resource.take(fromV1(message), (response) => accept(carrying(response)));
      }
      case 'TEARDOWN':
        this.#resourceFor(request);
        this.#tearDown(`${sessionOf(request)?.id} ${kindOf(request)}`);
        return accept();
      default:
        throw new Refusal(501, 'Not Implemented');
    }
  }

  async #setUp(request: RtspRequest): Promise<Content> {
    const [kind, offered, joined] = [kindOf(request), this.#offerIn(request), sessionOf(request)?.id];
    if (joined && !this.#setups.has(`${joined} synthesizer`) && !this.#setups.has(`${joined} recognizer`))
      throw new Refusal(454, 'Session Not Found');
    const session = joined ?? randomBytes(12).toString('hex');
    const { line } = this.#setups.get(`${session} ${kind}`) ?? (await this.#open(session, kind, request.url, offered));
    line.update(offered);
    const pair = (port: number): string => `${port}-${port + 1}`;
    const transport = `RTP/AVP;unicast;client_port=${pair(offered.address.port)};server_port=${pair(line.port)}`;
    return { headers: { session, transport, 'content-type': SDP }, body: writeSdp(this.#localIp, line.answer) };
  }

  async #open(session: string, kind: ResourceKind, url: string, offered: Offered): Promise<Setup> {
    if (this.#allSetups.size >= MAX_SESSIONS) throw new Error(`there are ${MAX_SESSIONS} sessions already`);
    const ends = { localIp: this.#localIp, remoteIp: this.#stream.remote.ip };
    const setup: Setup = { line: new AudioLine(this.#services, ends, offered) };
    this.#setups.set(`${session} ${kind}`, setup);
    this.#allSetups.add(setup);
    const notify = (event: MrcpMessage): void => {
      const { headers, body } = carrying(event);
      const common = { cseq: String(++this.#sequence), session };
      this.#noteActivity();
      this.#stream.write(
        writeRtsp({ kind: 'request', method: 'ANNOUNCE', url, headers: { ...common, ...headers }, body }),
      );
    };
    try {
      setup.resource = await openResource(
        kind,
        setup.line,
        { version: 1, log: this.#services.log, notify },
        this.#services,
      );
      return setup;
    } catch (error) {
      this.#tearDown(`${session} ${kind}`);
      throw error;
    }
  }

  /** Without SDP, the Transport header gives the port, and the codec is PCMU. */
  #offerIn({ headers, body }: RtspRequest): Offered {
    const port = /client_port=(\d+)/.exec(headers.transport ?? '')?.[1];
    if (!body && !port) throw new Refusal(461, 'Unsupported Transport');
    return readDescription(body || writeSdp(this.#stream.remote.ip, [`m=audio ${port} RTP/AVP 0`]), 'off');
  }

  #resourceFor(request: RtspRequest): Resource {
    const resource = this.#setups.get(`${sessionOf(request)?.id} ${kindOf(request)}`)?.resource;
    if (!resource) throw new Refusal(454, 'Session Not Found');
    return resource;
  }

  #tearDown(key: `${string} ${ResourceKind}`): void {
    const setup = this.#setups.get(key);
    this.#setups.delete(key);
    this.#allSetups.delete(setup);
    setup?.resource?.close();
    setup?.line.close();
  }

  #noteActivity(): void {
    this.#idle?.cancel();
    if (!this.#closed) this.#idle = this.#services.clock.after(MAX_IDLE, () => this.#stream.close());
  }
}

/** Clients differ on the path, but all end it in one of these words. */
function kindOf({ url }: RtspRequest): ResourceKind {
  const kind = /(synthesizer|recognizer)\/?$/i.exec(url)?.[1];
  if (!kind) throw new Refusal(404, 'Not Found');
  return kind.toLowerCase() as ResourceKind;
}

function carrying(message: MrcpMessage): Content {
  return { headers: { 'content-type': MRCP_MEDIA_TYPE }, body: writeMrcpV1(toV1(message)) };
}
