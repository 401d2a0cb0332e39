import { type RtspRequest, type RtspResponse, rtspReader, sessionOf, writeRtsp } from '../wire/rtsp.js';
import { Connection } from './connection.js';

/** Far more than a live server leaves unanswered. */
const MAX_UNANSWERED = 10_000;
const METHODS = ['ANNOUNCE', 'TEARDOWN', 'OPTIONS', 'GET_PARAMETER', 'SET_PARAMETER'];

type Request = Omit<RtspRequest, 'kind'>;

/** Matches responses to our requests, and answers the server's own. */
export class RtspConnection extends Connection {
  /** Who takes the server's requests, by session. */
  readonly sessions = new Map<string, (request: RtspRequest) => void>();
  readonly #reader = rtspReader();
  readonly #unanswered = new Map<number, (response: RtspResponse) => void>();
  #cseq = 0;

  /** `onResponse` runs before the next message is read, which keeps a response ahead of the events behind it. */
  send(request: Request, onResponse?: (response: RtspResponse) => void): void {
    const cseq = this.#cseq + 1;
    this.write(writeRtsp({ kind: 'request', ...request, headers: { cseq: String(cseq), ...request.headers } }));
    this.#cseq = cseq;
    if (onResponse) this.#unanswered.set(cseq, onResponse);
    if (this.#unanswered.size > MAX_UNANSWERED) this.close('has too many unanswered requests');
  }

  /** It has no deadline of its own. */
  ask(request: Request): Promise<RtspResponse> {
    return new Promise((resolve) => this.send(request, resolve));
  }

  protected receive(bytes: Buffer): void {
    for (const message of this.#reader.push(bytes)) {
      if (message.kind === 'request') this.#onRequest(message);
      else if (message.status >= 200) this.#onResponse(message);
    }
  }

  #onResponse(response: RtspResponse): void {
    const cseq = Number(response.headers.cseq);
    const onResponse = this.#unanswered.get(cseq);
    this.#unanswered.delete(cseq);
    onResponse?.(response);
  }

  #onRequest(request: RtspRequest): void {
    const id = sessionOf(request)?.id;
    const take = this.sessions.get(id ?? '');
    const headers = { cseq: request.headers.cseq ?? '0', ...(id && { session: id }) };
    const respond = (status: number, reason: string): void =>
      this.write(writeRtsp({ kind: 'response', status, reason, headers, body: '' }));
    if (!METHODS.includes(request.method)) respond(501, 'Not Implemented');
    else if (id && !take) respond(454, 'Session Not Found');
    else respond(200, 'OK');
    take?.(request);
  }
}
