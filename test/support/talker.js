import { systemClock } from '../../dist/runtime/clock.js';
import { systemNetwork } from '../../dist/runtime/network.js';
import { RtpPeer } from './rtp-peer.js';
import { mediaAddress, SipPeer, sdp } from './sip-peer.js';

const FRAME = 160;

/** A caller on real sockets, which sends `speech` over and over at a phone's pace. */
export class Talker {
  /** When each packet left. */
  sentAt = [];
  #timer;

  static async call(gateway, number, { speech, payloadType = 0 }) {
    const sip = Object.assign(await SipPeer.open(systemNetwork, systemClock), { target: gateway.address });
    const media = await RtpPeer.open(systemNetwork, systemClock);
    const call = sip.call(gateway.uriOf(number));
    const response = await call.invite({ body: sdp({ ...media.address, formats: `${payloadType} 101` }) });
    if (response.status !== 200) throw new Error(`the call got ${response.status}:\n${gateway.stderr}`);
    media.target = mediaAddress(response);
    const talker = Object.assign(new Talker(), { sip, media, call });
    talker.#talk(speech, payloadType, systemClock.now());
    return talker;
  }

  async hangUp() {
    await this.call.ask('BYE');
    this.close();
  }

  close() {
    clearTimeout(this.#timer);
    this.sip.close();
    this.media.close();
  }

  #talk(speech, payloadType, start) {
    const untilDue = () => start + 20 * this.sentAt.length - systemClock.now();
    while (untilDue() <= 0) {
      const at = (this.sentAt.length * FRAME) % speech.length;
      this.sentAt.push(systemClock.now());
      this.media.sendAudio(speech.subarray(at, at + FRAME), { payloadType });
    }
    this.#timer = setTimeout(() => this.#talk(speech, payloadType, start), Math.ceil(untilDue()));
  }
}
