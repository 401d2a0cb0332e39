// Those to whom calls are transferred. The user in the URI says how each behaves.
import { RtpPeer } from '../rtp-peer.js';
import { SipPeer, sdp } from '../sip-peer.js';
import { repeat } from './repeat.js';

const RINGING = 150;
const TALKING = 300;

export class Callees {
  /** The calls that have yet to end, by Call-ID. */
  calls = new Map();
  #clock;
  #sip;
  #media;

  static async open({ network, clock }, gateway) {
    const callees = new Callees();
    callees.#clock = clock;
    callees.#media = await RtpPeer.open(network, clock);
    callees.#sip = await SipPeer.open(network, clock);
    Object.assign(callees.#sip, { target: gateway, onMessage: (message) => callees.#receive(message) });
    return callees;
  }

  /** `behaviour` is `answers`, `hangs-up`, `busy` or `rings`. */
  uriOf(behaviour) {
    return `sip:${behaviour}@${this.#sip.host}`;
  }

  close() {
    this.#sip.close();
    this.#media.close();
  }

  #receive(message) {
    // The peers keep all that they get, for tests to look at.
    this.#sip.received.length = this.#media.packets.length = this.#media.reports.length = 0;
    const { method, status } = message;
    const id = message.header('Call-ID');
    const call = this.calls.get(id);
    if (!status && (method === 'BYE' || method === 'CANCEL')) this.#sip.respond(message, 200);
    if (!call) return method === 'INVITE' && this.#ring(id, message);
    if (method === 'CANCEL' && !call.status) this.#conclude(call, 487);
    if (method !== 'ACK' && method !== 'BYE') return;
    call.timer?.cancel();
    if (method === 'BYE' || call.status !== 200) this.calls.delete(id);
    else if (call.behaviour === 'hangs-up') call.timer = this.#clock.after(TALKING, () => this.#hangUp(call));
  }

  #ring(id, invite) {
    const [, behaviour] = /sip:(.*?)@/.exec(invite.startLine);
    const call = { invite, behaviour };
    this.calls.set(id, call);
    this.#sip.respond(invite, 180);
    if (behaviour === 'rings') return;
    call.timer = this.#clock.after(RINGING, () => this.#conclude(call, behaviour === 'busy' ? 486 : 200));
  }

  #conclude(call, status) {
    call.timer?.cancel();
    call.status = status;
    const text = this.#sip.respond(call.invite, status, { body: status === 200 ? sdp(this.#media.address) : '' });
    call.timer = repeat(this.#clock, () => this.#sip.send(text));
  }

  #hangUp(call) {
    const { text } = this.#sip.dialogOf(call.invite).send('BYE');
    call.timer = repeat(this.#clock, () => this.#sip.send(text));
  }
}
