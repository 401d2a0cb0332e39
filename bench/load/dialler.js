// The callers' SIP, over UDP. It does as little as a caller can, to leave the machine to the server.
import { randomUUID } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';

const FIRST_REPEAT = 500;
const TRIES = 6;

const headerOf = (message, name) => new RegExp(`^${name} *: *(.*)`, 'im').exec(message)?.[1];

export class Dialler {
  /** Calls that the server has ended. */
  hungUpOn = 0;
  #socket = createSocket({ type: 'udp4', recvBufferSize: 4 << 20 });
  #target;
  #phones;
  #calls = new Map();
  #freeLines = [];
  #nextLine = 0;

  /** `target` is a user and a loopback port. */
  static async open(target, phones) {
    const dialler = new Dialler();
    dialler.#target = target;
    dialler.#phones = phones;
    dialler.#socket.on('message', (message) => dialler.#receive(message.toString('latin1')));
    await once(dialler.#socket.bind(0, '127.0.0.1'), 'listening');
    return dialler;
  }

  /** Gives the call, with its final `status`, which is 408 if none came. */
  async dial() {
    const uri = `sip:${this.#target.user}@127.0.0.1:${this.#target.port}`;
    const line = this.#freeLines.pop() ?? this.#nextLine++;
    const call = { id: randomUUID(), line, uri, to: `<${uri}>` };
    this.#calls.set(call.id, call);
    const response = await this.#ask(call, this.#request(call, 'INVITE', 1, 'i', this.#offer(line)));
    call.status = Number(response.slice(8, 11));
    call.retryAfter = headerOf(response, 'Retry-After');
    if (call.status === 200) this.#phones.connect(line, Number(/^m=audio (\d+)/m.exec(response)[1]));
    else this.#forget(call);
    return call;
  }

  /** Gives whether the call was still up, and its end was confirmed. */
  async hangUp(call) {
    if (!this.#calls.has(call.id)) return false;
    this.#phones.disconnect(call.line);
    const response = await this.#ask(call, this.#request(call, 'BYE', 2, 'b'));
    this.#forget(call);
    return response.startsWith('SIP/2.0 200');
  }

  close() {
    this.#socket.close();
  }

  #forget(call) {
    if (this.#calls.delete(call.id)) this.#freeLines.push(call.line);
  }

  #ask(call, request) {
    return new Promise((resolve) => {
      let timer;
      const attempt = (count) => {
        if (count === TRIES) return resolve('SIP/2.0 408');
        this.#send(request);
        timer = setTimeout(attempt, FIRST_REPEAT * 2 ** Math.min(count, 3), count + 1);
      };
      call.sequence = headerOf(request, 'CSeq');
      call.onFinal = (response) => {
        clearTimeout(timer);
        resolve(response);
      };
      attempt(0);
    });
  }

  #receive(message) {
    const id = headerOf(message, 'Call-ID');
    const call = this.#calls.get(id);
    if (!message.startsWith('SIP/')) return this.#answer(message, call);
    if (message[8] === '1' || !call) return;
    const sequence = headerOf(message, 'CSeq');
    if (sequence.endsWith('INVITE')) {
      const accepted = message[8] === '2';
      call.to = headerOf(message, 'To');
      if (accepted) call.uri = /<(.*?)>/.exec(headerOf(message, 'Contact'))?.[1] ?? call.uri;
      this.#send(this.#request(call, 'ACK', 1, accepted ? 'a' : 'i'));
    }
    if (sequence === call.sequence) call.onFinal(message);
  }

  #answer(request, call) {
    const copied = request.match(/^(Via|From|To|Call-ID|CSeq) *:.*/gim);
    this.#send(['SIP/2.0 200 OK', ...copied, 'Content-Length: 0', '', ''].join('\r\n'));
    if (!call || !request.startsWith('BYE')) return;
    this.hungUpOn++;
    this.#phones.disconnect(call.line);
    this.#forget(call);
  }

  #request(call, method, sequence, branch, body = '') {
    const local = `127.0.0.1:${this.#socket.address().port}`;
    return [
      `${method} ${call.uri} SIP/2.0`,
      `Via: SIP/2.0/UDP ${local};branch=z9hG4bK${branch}${call.id};rport`,
      'Max-Forwards: 70',
      `From: "Load" <sip:${5550000 + call.line}@${local}>;tag=${call.id.slice(0, 8)}`,
      `To: ${call.to}`,
      `Call-ID: ${call.id}`,
      `CSeq: ${sequence} ${method}`,
      `Contact: <sip:load@${local}>`,
      ...(body && ['Content-Type: application/sdp']),
      `Content-Length: ${body.length}`,
      '',
      body,
    ].join('\r\n');
  }

  #offer(line) {
    return [
      ...['v=0', 'o=- 1 1 IN IP4 127.0.0.1', 's=-', 'c=IN IP4 127.0.0.1', 't=0 0'],
      `m=audio ${this.#phones.portOf(line)} RTP/AVP 0 101`,
      ...['a=rtpmap:0 PCMU/8000', 'a=rtpmap:101 telephone-event/8000', 'a=fmtp:101 0-15', 'a=ptime:20', ''],
    ].join('\r\n');
  }

  #send(message) {
    this.#socket.send(message, this.#target.port, '127.0.0.1');
  }
}
