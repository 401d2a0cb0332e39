// One call of a soak, from the caller's side.
import { isSilent, keyTone, silence, sines } from '../audio.js';
import { RtpPeer } from '../rtp-peer.js';
import { mediaAddress, SipPeer, sdp } from '../sip-peer.js';
import { repeat } from './repeat.js';

const QUIET = silence(20);
const VOICE = sines([300, 700], 2000);
const TRYING_AGAIN = 2000;
const REFER_TAKES = 150;
/** Longer than any script, and than the gateway waits for a first document. */
const PATIENCE = 30_000;

export class Caller {
  #clock;
  #script;
  #thinking;
  #callees;
  #sip;
  #media;
  #call;
  #invite;
  #status;
  #leaving = false;
  #referred = false;
  #heard = false;
  #toSay = new Int16Array();
  #timers = new Set();
  /** For the requests that await a final response, by method. */
  #repeats = new Map();
  #end;

  /**
   * Gives how the call ended. The caller presses the script's key `thinking` ms after they hear something,
   * and with `leavesAfter` they give up that many ms after dialling, whatever is going on.
   */
  static async call({ network, clock, gateway, callees }, { script, thinking, leavesAfter }) {
    const caller = new Caller();
    caller.#clock = clock;
    caller.#script = script;
    caller.#thinking = thinking;
    caller.#callees = callees;
    caller.#media = await RtpPeer.open(network, clock);
    caller.#sip = await SipPeer.open(network, clock);
    Object.assign(caller.#sip, { target: gateway, onMessage: (message) => caller.#receive(message) });
    return caller.#dial(leavesAfter);
  }

  async #dial(leavesAfter) {
    const { name, callee, inBand } = this.#script;
    const ending = new Promise((resolve) => {
      this.#end = resolve;
    });
    this.#call = this.#sip.call(`sip:${name}@127.0.0.1`);
    this.#invite = this.#ask('INVITE', {
      headers: { 'X-Callee': callee && this.#callees.uriOf(callee) },
      body: sdp({ ...this.#media.address, ...(inBand && { formats: '0', lines: [] }) }),
    });
    if (leavesAfter !== undefined) this.#after(leavesAfter, () => this.#leave());
    this.#after(PATIENCE, () => this.#end('stuck'));
    const how = await ending;
    for (const timer of [...this.#timers, ...this.#repeats.values()]) timer.cancel();
    this.#sip.close();
    this.#media.close();
    return { how, id: this.#call.id };
  }

  #after(milliseconds, action) {
    const timer = this.#clock.after(milliseconds, () => {
      this.#timers.delete(timer);
      action();
    });
    this.#timers.add(timer);
  }

  #ask(method, options) {
    const request = this.#call.send(method, options);
    this.#repeats.set(
      method,
      repeat(this.#clock, () => this.#sip.send(request.text)),
    );
    return request;
  }

  #leave() {
    if (this.#leaving) return;
    this.#leaving = true;
    if (this.#status) this.#ask('BYE');
    else this.#ask('CANCEL', this.#invite);
  }

  #receive(message) {
    const { status, method } = message;
    // An earlier call may have had this port.
    if (message.header('Call-ID') !== this.#call.id || status < 200) return;
    if (!status) return this.#onRequest(message);
    this.#repeats.get(method).cancel();
    if (method === 'INVITE') this.#onFinalResponse(message);
    // With 481 the gateway's own BYE is on its way.
    else if (method === 'BYE' && status !== 481) this.#end(status === 200 ? 'left' : `its BYE got ${status}`);
  }

  #onFinalResponse(response) {
    const { status } = response;
    const { cseq, branch } = this.#invite;
    this.#call.to = response.header('To');
    this.#call.send('ACK', { cseq, branch: status === 200 ? undefined : branch });
    if (this.#status) return;
    this.#status = status;
    if (status !== 200) return this.#end(status === 487 && this.#leaving ? 'cancelled' : `refused: ${status}`);
    // The answer has crossed the CANCEL.
    if (this.#leaving) return this.#ask('BYE');
    this.#media.target = mediaAddress(response);
    this.#talk(this.#clock.now());
  }

  #onRequest(request) {
    if (request.method === 'REFER') return this.#onRefer(request);
    this.#sip.respond(request, 200);
    if (request.method !== 'BYE') return;
    const outcome = request.header('X-Outcome');
    this.#end(outcome ? `hung up on: ${outcome}` : 'hung up on');
  }

  /** The script's `onRefer` is `succeeds`, `fails`, `declines` or `leaves`. */
  #onRefer(request) {
    const { onRefer } = this.#script;
    this.#sip.respond(request, onRefer === 'declines' ? 603 : 202);
    if (onRefer === 'declines' || this.#referred) return;
    this.#referred = true;
    this.#after(REFER_TAKES, () => {
      if (onRefer === 'leaves' || this.#leaving) return this.#leave();
      this.#ask('NOTIFY', {
        headers: { Event: 'refer', 'Subscription-State': 'terminated', 'Content-Type': 'message/sipfrag' },
        body: `SIP/2.0 ${onRefer === 'succeeds' ? '200 OK' : '486 Busy Here'}\r\n`,
      });
    });
  }

  /** Sends one packet and listens to those that have come, every 20 ms. */
  #talk(due) {
    if (this.#leaving) return;
    const media = this.#media;
    media.sendAudio(this.#toSay.length > 0 ? this.#toSay.subarray(0, 160) : QUIET);
    this.#toSay = this.#toSay.subarray(160);
    const packets = media.packets.splice(0);
    if (!this.#heard && packets.some(({ from, samples }) => from.port === media.target.port && !isSilent(samples))) {
      this.#heard = true;
      this.#after(this.#thinking, () => this.#respondToPrompt());
    }
    this.#after(Math.max(due + 20 - this.#clock.now(), 0), () => this.#talk(due + 20));
  }

  #respondToPrompt() {
    const { key, inBand, speaks, refersTo } = this.#script;
    if (this.#leaving) return;
    if (refersTo) this.#ask('REFER', { headers: { 'Refer-To': `<${this.#callees.uriOf(refersTo)}>` } });
    else if (speaks) this.#toSay = VOICE;
    else if (inBand) this.#toSay = keyTone(key);
    else if (key) this.#media.press(key);
    // On a busy machine, the application may not have been listening yet.
    if (key || speaks) this.#after(TRYING_AGAIN, () => this.#respondToPrompt());
  }
}
