// The agent's end of Twilio Media Streams, written apart from the product.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { WebSocketServer } from 'ws';
import { Watch } from './watch.js';

/** One stream. Its waits are on real time. */
class AgentCall extends Watch {
  messages = [];
  closedWith;

  constructor(socket, request) {
    super();
    Object.assign(this, { socket, request });
    socket.on('message', (text) => {
      this.messages.push(JSON.parse(text));
      this.changed();
    });
    socket.on('error', (error) => Object.assign(this, { error }));
    socket.on('close', (code) => {
      this.closedWith = code;
      this.changed();
    });
  }

  all(event) {
    return this.messages.filter((message) => message.event === event);
  }

  get marks() {
    return this.all('mark').map(({ mark }) => mark.name);
  }

  get heard() {
    return Buffer.concat(this.all('media').map(({ media }) => Buffer.from(media.payload, 'base64')));
  }

  send(event, body) {
    this.socket.send(JSON.stringify({ event, streamSid: this.all('start')[0]?.streamSid, [event]: body }));
  }

  play(codes, size = codes.length) {
    for (let at = 0; at < codes.length; at += size)
      this.send('media', { payload: codes.subarray(at, at + size).toString('base64') });
  }

  mark(name) {
    this.send('mark', { name });
  }

  /** Resolves once each end has read all that the other has sent, or the socket has closed. */
  caughtUp() {
    let answered = false;
    if (this.socket.readyState === this.socket.OPEN) this.socket.ping();
    this.socket.once('pong', () => {
      answered = true;
      this.changed();
    });
    return this.until(() => answered || this.closedWith);
  }
}

export class Agent extends Watch {
  calls = [];

  /** The options are those of a `WebSocketServer`. */
  static async listen(t, { server = createServer(), ...options } = {}) {
    const agent = new Agent();
    const sockets = new WebSocketServer({ server, ...options });
    sockets.on('connection', (socket, request) => {
      agent.calls.push(new AgentCall(socket, request));
      agent.changed();
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    t.teardown(() => {
      for (const socket of sockets.clients) socket.terminate();
      server.close();
    });
    agent.host = `127.0.0.1:${server.address().port}`;
    agent.url = `ws://${agent.host}/`;
    return agent;
  }

  call(index = 0) {
    return this.until(() => this.calls[index]);
  }
}

/** Every code but the one for silence, in an order that does not repeat. */
export function noise(length, seed = 1) {
  let state = seed;
  return Buffer.alloc(length).map(() => {
    state = (Math.imul(state, 1_103_515_245) + 12_345) >>> 0;
    return (state >>> 16) % 255;
  });
}

export const payloadOf = ({ packets }) => Buffer.concat(packets.map(({ payload }) => payload));
