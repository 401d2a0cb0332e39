import { Watch } from './watch.js';

let counter = 0;
const unique = () => `${process.pid}x${++counter}`;

export function sdp({
  ip = '127.0.0.1',
  port = 4000,
  formats = '0 101',
  lines = ['a=rtpmap:101 telephone-event/8000'],
} = {}) {
  const origin = `IN ${ip.includes(':') ? 'IP6' : 'IP4'} ${ip}`;
  return [
    'v=0',
    `o=- 1 1 ${origin}`,
    's=-',
    `c=${origin}`,
    't=0 0',
    `m=audio ${port} RTP/AVP ${formats}`,
    ...lines,
    '',
  ].join('\r\n');
}

export function mediaAddress({ body }) {
  return { ip: /^c=IN IP. (\S+)/m.exec(body)[1], port: Number(/^m=audio (\d+)/m.exec(body)[1]) };
}

export function readMessage(text) {
  const split = text.indexOf('\r\n\r\n');
  const [startLine, ...lines] = text.slice(0, split).split('\r\n');
  const all = (name) =>
    lines
      .filter((line) => line.toLowerCase().startsWith(`${name.toLowerCase()}:`))
      .map((line) => line.slice(name.length + 1).trim());
  const status = Number(/^SIP\/2.0 (\d+)/.exec(startLine)?.[1]) || undefined;
  const [cseq, method] = all('CSeq')[0]?.split(' ') ?? [];
  return {
    text,
    startLine,
    status,
    method,
    cseq: Number(cseq),
    all,
    header: (name) => all(name)[0],
    body: text.slice(split + 4),
  };
}

export function writeMessage(startLine, headers, body = '') {
  const all = {
    'Content-Type': body ? 'application/sdp' : undefined,
    'Content-Length': Buffer.byteLength(body),
    ...headers,
  };
  const lines = Object.entries(all).flatMap(([name, values]) =>
    [values ?? []].flat().map((value) => `${name}: ${value}`),
  );
  return `${[startLine, ...lines].join('\r\n')}\r\n\r\n${body}`;
}

/** A SIP peer that works on raw text, and shares no code with the product. */
export class SipPeer extends Watch {
  received = [];
  #taken = new WeakSet();
  target;
  onMessage;

  static async open(network, clock, address = { ip: '127.0.0.1', port: 0 }) {
    const peer = new SipPeer(clock);
    peer.socket = await network.bind(address, (datagram, from) => peer.take({ from, time: clock.now() }, datagram));
    return peer;
  }

  take(details, bytes) {
    const message = { ...readMessage(bytes.toString()), ...details };
    this.received.push(message);
    this.onMessage?.(message);
    this.changed();
  }

  get address() {
    return this.socket.address;
  }

  get host() {
    const { ip, port } = this.address;
    return `${ip.includes(':') ? `[${ip}]` : ip}:${port}`;
  }

  send(text, to = this.target) {
    this.socket.send(Buffer.from(text), to);
  }

  /** The next message that fits, which no later call gets again. */
  async next(fits) {
    const message = await this.until(() => this.received.find((one) => !this.#taken.has(one) && fits(one)));
    this.#taken.add(message);
    return message;
  }

  request(method) {
    return this.next((message) => !message.status && message.method === method);
  }

  respond(request, status, { headers, body, tag = 'peer' } = {}) {
    const to = request.header('To');
    const echoed = {
      Via: request.all('Via'),
      From: request.header('From'),
      To: to.includes('tag=') || status === 100 ? to : `${to};tag=${tag}`,
      'Call-ID': request.header('Call-ID'),
      CSeq: request.header('CSeq'),
      Contact: `<sip:peer@${this.host}>`,
    };
    const text = writeMessage(`SIP/2.0 ${status} Reason`, { ...echoed, ...headers }, body);
    this.send(text, request.from);
    return text;
  }

  call(uri) {
    return new PeerCall(this, uri);
  }

  /** Our side of the dialog that a response of ours to this INVITE makes. */
  dialogOf(invite, tag = 'peer') {
    const call = new PeerCall(this, /<(.*)>/.exec(invite.header('Contact'))[1]);
    return Object.assign(call, { id: invite.header('Call-ID'), to: invite.header('From'), tag });
  }

  /** Answers the next INVITE, and gives the dialog once that is acknowledged. */
  async answer(options = {}) {
    const invite = await this.request('INVITE');
    this.respond(invite, 200, { body: sdp(), ...options });
    const call = Object.assign(this.dialogOf(invite, options.tag), { firstInvite: invite });
    await call.request('ACK');
    return call;
  }

  /** A connection in place of a datagram socket. It takes each read for one message. */
  static onStream(stream, clock, address) {
    const peer = Object.assign(new SipPeer(clock), { protocol: 'TCP', closed: false, pongs: 0 });
    peer.socket = { address, send: (bytes) => stream.write(bytes), close: () => stream.close() };
    const onData = (bytes) => (bytes.length === 2 ? peer.pongs++ : peer.take({ time: clock.now() }, bytes));
    stream.read(onData, () => Object.assign(peer, { closed: true }));
    return peer;
  }

  close() {
    this.socket.close();
  }
}

/** The peer's side of one dialog. */
class PeerCall {
  id = unique();
  tag = unique();
  cseq = 0;

  constructor(peer, uri = 'sip:1000@127.0.0.1') {
    Object.assign(this, { peer, uri, to: `<${uri}>` });
  }

  write(method, { headers, body, cseq = ++this.cseq, branch = `z9hG4bK${unique()}` } = {}) {
    const { host, protocol = 'UDP' } = this.peer;
    const standard = {
      Via: `SIP/2.0/${protocol} ${host};branch=${branch};rport`,
      From: `"Caller" <sip:caller@${host}>;tag=${this.tag}`,
      To: this.to,
      'Call-ID': this.id,
      CSeq: `${cseq} ${method}`,
      'Max-Forwards': 70,
      Contact: `<sip:caller@${host}>`,
    };
    return {
      method,
      cseq,
      branch,
      text: writeMessage(`${method} ${this.uri} SIP/2.0`, { ...standard, ...headers }, body),
    };
  }

  send(method, options) {
    const request = this.write(method, options);
    this.peer.send(request.text);
    return request;
  }

  response({ method, cseq }, least = 200) {
    return this.peer.next(
      (message) =>
        message.status >= least &&
        message.header('Call-ID') === this.id &&
        message.method === method &&
        message.cseq === cseq,
    );
  }

  /** Sends a request, and gives its final response. */
  ask(method, options) {
    return this.response(this.send(method, options));
  }

  /** Sends an INVITE, acknowledges its final response and gives that. */
  async invite({ answer, ...options } = { body: sdp() }) {
    const invite = this.send('INVITE', options);
    const response = await this.response(invite);
    const accepted = response.status < 300;
    if (accepted) this.to = response.header('To');
    const headers = { To: response.header('To') };
    this.send('ACK', { cseq: invite.cseq, headers, body: answer, branch: accepted ? undefined : invite.branch });
    return response;
  }

  /** Takes the next such request, responds to it, and gives it. */
  async take(method, status = 200, options = {}) {
    const request = await this.request(method);
    this.peer.respond(request, status, options);
    return request;
  }

  /** The next request that the other side sends in this dialog. */
  request(method) {
    return this.peer.next(
      (message) => !message.status && message.method === method && message.header('Call-ID') === this.id,
    );
  }
}
