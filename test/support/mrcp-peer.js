// A scripted speech server for both versions. It works on raw text, and shares no code with the product.

const lines = (...all) => all.flat().filter(Boolean).join('\r\n');
export const withBody = (head, body = '') =>
  `${lines(head, body && `Content-Length: ${Buffer.byteLength(body)}`)}\r\n\r\n${body}`;

export function mrcpV2(start, headers, body) {
  const rest = withBody([` ${start}`, ...headers], body);
  return `MRCP/2.0 ${String(16 + Buffer.byteLength(rest)).padStart(7, '0')}${rest}`;
}

function read(text) {
  const end = text.indexOf('\r\n\r\n');
  const head = text.slice(0, end);
  const header = (name) => new RegExp(`^${name}: *(.*)`, 'im').exec(head)?.[1];
  return { text, words: head.split('\r\n')[0].split(' '), header, body: text.slice(end + 4) };
}

/** Calls `onMessage` for each message on a stream. */
export function readMessages(stream, onMessage, onClosed = () => {}) {
  let bytes = Buffer.alloc(0);
  stream.read((chunk) => {
    bytes = Buffer.concat([bytes, chunk]);
    for (let end = bytes.indexOf('\r\n\r\n'); end >= 0; end = bytes.indexOf('\r\n\r\n')) {
      const length = end + 4 + Number(read(bytes.toString('utf8', 0, end + 4)).header('Content-Length') ?? 0);
      if (bytes.length < length) return;
      const message = read(bytes.toString('utf8', 0, length));
      bytes = bytes.subarray(length);
      onMessage(message);
    }
  }, onClosed);
}

/** A response to a SIP request, with the headers that it has to repeat. */
export function sipResponse(request, status, headers = [], body = '') {
  const to = request.header('To');
  const echoed = ['Via', 'From', 'Call-ID', 'CSeq'].map((name) => `${name}: ${request.header(name)}`);
  return withBody(
    [`SIP/2.0 ${status} Status`, ...echoed, `To: ${to}${/tag=/.test(to) ? '' : ';tag=p'}`, ...headers],
    body,
  );
}

export function nlsml(utterance, { confidence = '0.9', instance = utterance } = {}) {
  const parts = `<instance>${instance}</instance><input mode="speech">${utterance}</input>`;
  return `<result><interpretation confidence="${confidence}">${parts}</interpretation></result>`;
}

/**
 * `on` maps a method of SIP, RTSP or MRCP to a function that replaces the usual reply. An MRCP request
 * has `respond`, `event`, `complete` and its `session`, whose `media` is the client's RTP address.
 */
export class MrcpPeer {
  on = {};
  /** While set, it reads and ignores everything. */
  frozen = false;
  /** Whether it agrees to share a control connection. */
  shares = true;
  rtpPort = 30_000;
  /** For its 2xx to an INVITE, and for the control line of its SDP. */
  sipHeaders = [];
  controlAttributes = [];
  /** Follows the id in RTSP's Session header. */
  sessionParameters = '';
  /** SIP and RTSP requests, MRCP requests, and the client's responses to our requests. */
  signalling = [];
  requests = [];
  responses = [];
  sessions = [];
  /** Open control connections. */
  connections = new Set();
  #closers = [];

  /** With `tls`, a function that gives a SecureContext, MRCPv2 and its SIP are over TLS. */
  static async start(network, { ip = '127.0.0.1', tls } = {}) {
    const peer = Object.assign(new MrcpPeer(), { ip, tls });
    const listen = (onStream, secure) => network.streams.listen({ ip, port: 0 }, onStream, secure);
    const udp = await network.bind({ ip, port: 0 }, (bytes, from) =>
      peer.#onSip(read(String(bytes)), (text) => udp.send(Buffer.from(text), from)),
    );
    const tcp = await listen((stream) => {
      peer.#closers.push(stream);
      readMessages(stream, (message) => peer.#onSip(message, (text) => stream.write(Buffer.from(text))));
    }, tls);
    const control = await listen((stream) => peer.#accept(stream, peer.#onV2), tls);
    const rtsp = await listen((stream) => peer.#accept(stream, peer.#onRtsp));
    peer.#closers.push(udp, tcp, control, rtsp);
    peer.controlPort = control.address.port;
    peer.uris = {
      v2: `sip:${ip}:${udp.address.port}`,
      tcp: tls ? `sips:${ip}:${tcp.address.port}` : `sip:${ip}:${tcp.address.port};transport=tcp`,
      v1: `rtsp://${ip}:${rtsp.address.port}`,
    };
    return peer;
  }

  /** All that it got with this method. */
  got(method) {
    return [...this.signalling, ...this.requests].filter((request) => request.method === method);
  }

  dropConnections() {
    for (const stream of this.connections) stream.close();
  }

  kill() {
    this.frozen = true;
    this.dropConnections();
    for (const closer of this.#closers.splice(0)) closer.close();
  }

  #accept(stream, onMessage) {
    this.connections.add(stream);
    const write = (text) => this.connections.has(stream) && stream.write(Buffer.from(text));
    readMessages(
      stream,
      (message) => onMessage.call(this, message, write),
      () => this.connections.delete(stream),
    );
  }

  #take(list, request, usual) {
    list.push(request);
    if (!this.frozen) (this.on[request.method] ?? usual)(request, usual);
  }

  #openSession({ body }, more) {
    const media = { ip: /c=IN IP. (\S+)/.exec(body)[1], port: Number(/m=audio (\d+)/.exec(body)[1]) };
    const session = { id: `s${this.sessions.length}`, media, ...more };
    this.sessions.push(session);
    return session;
  }

  #sdp(...control) {
    const audio = [`m=audio ${this.rtpPort} RTP/AVP 0 101`, 'a=rtpmap:101 telephone-event/8000'];
    return `${lines('v=0', `o=- 1 1 IN IP4 ${this.ip}`, 's=-', `c=IN IP4 ${this.ip}`, 't=0 0', control, audio)}\r\n`;
  }

  #onSip(message, write) {
    if (message.words[0] === 'SIP/2.0') return this.responses.push(message);
    const respond = (...parts) => write(sipResponse(message, ...parts));
    const { header, body, words } = message;
    this.#take(this.signalling, { ...message, method: words[0], respond }, ({ method }) => {
      if (method === 'ACK') return;
      if (method !== 'INVITE') return respond(200, this.sipHeaders);
      const callId = header('Call-ID');
      const session = this.sessions.find((one) => one.callId === callId) ?? this.#openSession(message, { callId });
      const own = [`Contact: <${this.uris.v2}>`, 'Content-Type: application/sdp', ...this.sipHeaders];
      session.sdp = this.#sdp(
        `m=application ${this.controlPort} TCP/${this.tls ? 'TLS/' : ''}MRCPv2 1`,
        `a=connection:${this.shares && /connection:existing/.test(body) ? 'existing' : 'new'}`,
        `a=channel:${session.id}@${/a=resource:(\w+)/.exec(body)[1]}`,
        ...this.controlAttributes,
      );
      let cseq = 0;
      session.send = (name, sdp) => {
        const via = `Via: SIP/2.0/UDP ${this.ip};rport;branch=z9hG4bK${session.id}.${++cseq}`;
        const dialog = [`From: ${header('To')};tag=p`, `To: ${header('From')}`, `Call-ID: ${callId}`];
        const number = name === 'ACK' ? cseq - 1 : cseq;
        write(
          withBody([`${name} sip:client@${this.ip} SIP/2.0`, via, ...dialog, `CSeq: ${number} ${name}`, ...own], sdp),
        );
      };
      session.end = () => session.send('BYE');
      respond(200, own, session.sdp);
    });
  }

  #onV2(message, write) {
    const channel = message.header('Channel-Identifier');
    const session = this.sessions.find(({ id }) => channel.startsWith(`${id}@`));
    const frame = (start, headers, body) => mrcpV2(start, [`Channel-Identifier: ${channel}`, ...headers], body);
    const send = (...parts) => write(frame(...parts));
    this.#onMrcp({ ...message, session, write, frame }, message.words.slice(2), send, send);
  }

  #onRtsp(message, write) {
    if (message.words[0] === 'RTSP/1.0') return this.responses.push(message);
    const [method, url] = message.words;
    const respond = (status, headers = [], body = '') =>
      write(withBody([`RTSP/1.0 ${status} Status`, `CSeq: ${message.header('CSeq')}`, ...headers], body));
    this.#take(this.signalling, { ...message, method, respond }, () => {
      if (method === 'SETUP') {
        const session = this.#openSession(message);
        session.send = (name, body) =>
          write(withBody([`${name} ${url} RTSP/1.0`, 'CSeq: 1', `Session: ${session.id}`], body));
        session.end = () => session.send('TEARDOWN');
        return respond(200, [`Session: ${session.id}${this.sessionParameters}`], this.#sdp());
      }
      if (method !== 'ANNOUNCE') return respond(200);
      const session = this.sessions.find(({ id }) => id === message.header('Session'));
      const inner = read(message.body);
      this.#onMrcp(
        { ...inner, session, write },
        inner.words,
        (start, headers, body) =>
          respond(200, ['Content-Type: application/mrcp'], withBody([`MRCP/1.0 ${start}`, ...headers], body)),
        (start, headers, body) => session.send('ANNOUNCE', withBody([`${start} MRCP/1.0`, ...headers], body)),
      );
    });
  }

  #onMrcp(message, [method, id], sendResponse, sendEvent) {
    const last = method === 'SPEAK' ? 'SPEAK-COMPLETE' : 'RECOGNITION-COMPLETE';
    const request = {
      ...message,
      method,
      id,
      respond: (status, state = 'COMPLETE', headers = []) => sendResponse(`${id} ${status} ${state}`, headers),
      event: (name, headers = []) => sendEvent(`${name} ${id} IN-PROGRESS`, headers),
      complete: (cause = '000 done', body = '') =>
        sendEvent(`${last} ${id} COMPLETE`, [`Completion-Cause: ${cause}`], body),
    };
    this.#take(this.requests, request, () =>
      request.respond(200, /^(SPEAK|RECOGNIZE)$/.test(method) ? 'IN-PROGRESS' : 'COMPLETE'),
    );
  }
}
