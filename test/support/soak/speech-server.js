// An MRCP server that hums each sentence, hears "yes", and fails a share of its requests.
import { sines, toG711 } from '../audio.js';
import { MrcpPeer, nlsml } from '../mrcp-peer.js';
import { rtpPacket } from '../rtp-peer.js';

const HUM = toG711(sines([500], 20));
const PACKETS_A_SENTENCE = 10;
const THINKING = 100;

export class SpeechServer {
  /** The sessions that the gateway has yet to end, each of which would hold a licence. */
  sessions = new Set();
  #clock;
  #peer;
  #socket;

  static async start({ network, clock, random }, failureRate) {
    const server = new SpeechServer();
    server.#clock = clock;
    server.#peer = await MrcpPeer.start(network);
    server.#socket = await network.bind({ ip: '127.0.0.1', port: 0 }, () => {});
    server.#peer.rtpPort = server.#socket.address.port;
    server.#serve(() => random.next() < failureRate && random.pick(['refuse', 'ignore', 'drop']));
    return server;
  }

  get uris() {
    return this.#peer.uris;
  }

  close() {
    this.#peer.kill();
    this.#socket.close();
  }

  #serve(nextFault) {
    const peer = this.#peer;
    const faults = {
      refuse: (request) => request.respond(request.session ? 407 : 503),
      ignore: () => {},
      drop: () => peer.dropConnections(),
    };
    const unreliably = (then) => (request, usual) => {
      // The peer keeps all that it gets, for tests to look at.
      peer.requests.length = peer.signalling.length = peer.responses.length = 0;
      const fault = nextFault();
      if (fault) return faults[fault](request);
      usual(request);
      then(request);
    };
    const reliably = (then) => (request, usual) => {
      usual(request);
      then(request);
    };
    const stop = reliably(({ session }) => session.timer?.cancel());
    peer.on = {
      INVITE: unreliably(({ header }) => this.sessions.add(header('Call-ID'))),
      BYE: reliably(({ header }) => this.sessions.delete(header('Call-ID'))),
      SETUP: unreliably(() => {}),
      SPEAK: unreliably((request) => this.#speak(request, PACKETS_A_SENTENCE)),
      RECOGNIZE: unreliably((request) => Object.assign(request.session, { recognition: request })),
      'START-INPUT-TIMERS': reliably(({ session }) => this.#hear(session)),
      'RECOGNITION-START-TIMERS': reliably(({ session }) => this.#hear(session)),
      STOP: stop,
      'BARGE-IN-OCCURRED': stop,
    };
  }

  #speak(request, packetsLeft) {
    const { session } = request;
    if (packetsLeft === 0) return request.complete();
    session.sequence = (session.sequence ?? 0) + 1;
    const { sequence, media } = session;
    this.#socket.send(rtpPacket({ sequence, timestamp: 160 * sequence, payload: HUM }), media);
    session.timer = this.#clock.after(20, () => this.#speak(request, packetsLeft - 1));
  }

  #hear(session) {
    session.timer = this.#clock.after(THINKING, () => session.recognition.complete('000 success', nlsml('yes')));
  }
}
