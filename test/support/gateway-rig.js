// A whole gateway on a virtual clock, with telephones that speak real SIP and RTP to it in memory.
import { SystemFetcher } from '../../dist/document/fetcher.js';
import { loadConfiguration } from '../../dist/gateway/config/load.js';
import { assembleGateway } from '../../dist/gateway/gateway.js';
import { levelAt, sines } from './audio.js';
import { virtualEngine } from './engines.js';
import { LevelVoice } from './level-voice.js';
import { captureLog } from './log.js';
import { MemoryNetwork } from './memory-network.js';
import { RtpPeer } from './rtp-peer.js';
import { mediaAddress, SipPeer, sdp } from './sip-peer.js';
import { VirtualClock } from './virtual-clock.js';

export const PITCHES = [300, 500, 1100, 1900, 2500];
const NOTHING = { calls: 0, sessions: 0, scriptContexts: 0, conferences: 0, mediaChannels: 0, promptBuffers: 0 };

/** One telephone, for one call. It answers a BYE by itself. */
class Phone {
  hungUpOn;

  static async open(rig, { ip = '127.0.0.1', port = 0, ...format } = {}) {
    const sip = Object.assign(await SipPeer.open(rig.network, rig.clock, { ip, port }), {
      target: rig.gateway.sipAddress,
    });
    const media = await RtpPeer.open(rig.network, rig.clock, ip);
    const phone = Object.assign(new Phone(), { rig, sip, media, sdp: sdp({ ...media.address, ...format }) });
    phone.payloadType = Number.parseInt(format.formats ?? '0', 10);
    sip.onMessage = (message) => {
      if (message.status || message.method !== 'BYE') return;
      phone.hungUpOn = message;
      sip.respond(message, 200);
    };
    return phone;
  }

  get uri() {
    return `sip:phone@${this.sip.host}`;
  }

  /** Gives the final response. */
  dial(number = '1000', headers = {}) {
    this.call = this.sip.call(`sip:${number}@127.0.0.1`);
    return this.invite(headers);
  }

  async invite(headers = {}) {
    const response = await this.call.invite({ body: this.sdp, headers });
    if (response.status === 200) this.media.target = mediaAddress(response);
    return response;
  }

  /** Gives the INVITE. */
  async answer(headers = {}) {
    this.call = await this.sip.answer({ body: this.sdp, headers });
    this.media.target = mediaAddress(this.call.firstInvite);
    return this.call.firstInvite;
  }

  /** Responds to the next INVITE with anything but an answer, and gives it. */
  async respond(status, options) {
    const invite = await this.sip.request('INVITE');
    this.media.target = mediaAddress(invite);
    this.sip.respond(invite, status, options);
    return invite;
  }

  hangUp(headers) {
    return this.call.ask('BYE', { headers });
  }

  untilHungUpOn() {
    return this.rig.clock.until(() => this.hungUpOn);
  }

  /** Sends audio at its own pace, while the test goes on. */
  say(samples) {
    for (let at = 0; at < samples.length; at += 160) {
      this.rig.clock.after(at / 8, () =>
        this.media.sendAudio(samples.subarray(at, at + 160), { payloadType: this.payloadType }),
      );
    }
  }

  /** The texts that it has heard. */
  get heard() {
    return this.rig.voice.transcribe(this.media.heard);
  }

  untilHeard(text) {
    return this.rig.clock.until(() => this.media.packets.length % 5 === 0 && this.heard.includes(text));
  }
}

/** The first file is the application, unless there is a tipring.yaml. The clock waits for a fetch unless its URL `stalls`. */
export async function gatewayRig(t, files, { stalls = () => false, ...parts } = {}) {
  const clock = new VirtualClock();
  clock.takeOverGlobalTimers(t);
  const [network, logs, voice] = [new MemoryNetwork(clock), captureLog(), new LevelVoice(clock)];
  const folder = t.testdir({ 'tipring.yaml': `application: ${Object.keys(files)[0]}`, ...files });
  const reread = () => loadConfiguration(`${folder}/tipring.yaml`).settings;
  const real = new SystemFetcher(clock);
  const fetcher = {
    fetch: (request) => (stalls(request.url) ? real.fetch(request) : clock.during(real.fetch(request))),
    close: () => real.close(),
  };
  const engine = virtualEngine({ clock, network, log: logs.log });
  const gateway = await assembleGateway({
    settings: reread(),
    reread,
    engine,
    fetcher,
    voice,
    clock,
    network,
    log: logs.log,
    holdClock: (work) => void clock.during(work),
    ...parts,
  });
  t.teardown(() => clock.resolve(gateway.close()));

  const rig = {
    ...logs,
    ...{ clock, network, voice, engine, gateway, folder, fetcher: real },
    phone: (options) => Phone.open(rig, options),

    /** A telephone whose call has been answered. */
    async caller(number, options) {
      const phone = await rig.phone(options);
      const { status } = await phone.dial(number);
      if (status !== 200) throw new Error(`the call got ${status}: ${logs.problems()}`);
      return phone;
    },

    untilWritten: (text) => clock.until(() => logs.written().includes(text)),

    /** All hum at once. Gives, for each, the places in the list of those whom it hears. */
    async whoHearsWhom(...phones) {
      for (const [index, phone] of phones.entries()) phone.say(sines([PITCHES[index]], 600, { dbm0: -20 }));
      const before = phones.map(({ media }) => media.heard.length);
      await clock.advance(600);
      const heard = phones.map(({ media }, index) => media.heard.subarray(before[index]).subarray(-1600));
      await clock.advance(200);
      return heard.map((samples) => [...phones.keys()].filter((index) => levelAt(samples, PITCHES[index]) > -22));
    },

    async assertNothingLeft() {
      await clock.advance(1000);
      t.has(await clock.resolve(gateway.stats()), NOTHING, 'nothing is left');
    },
  };
  return rig;
}
