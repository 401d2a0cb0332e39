// A caller over real SIP and RTP, who answers each prompt with a recorded digit and times the silence that they hear.
import { EventEmitter, once } from 'node:events';
import { systemClock } from '../../dist/runtime/clock.js';
import { systemNetwork } from '../../dist/runtime/network.js';
import { silence } from '../../test/support/audio.js';
import { recording } from '../../test/support/recordings.js';
import { RtpPeer } from '../../test/support/rtp-peer.js';
import { mediaAddress, SipPeer, sdp } from '../../test/support/sip-peer.js';
import { cueIn, DIGITS } from './application.js';

const NUMERALS = { one: 1, two: 2, three: 3, four: 4, seven: 7, nine: 9 };
const QUIET = silence(20);
/** A shorter hush is part of a word. */
const SHORTEST_SILENCE = 60;
const THINKING = 10;
const GIVE_UP = 20_000;

const now = () => performance.timeOrigin + performance.now();

export class Caller extends EventEmitter {
  /** Each runs from the answer, or the end of a digit, to the next cue. */
  turns = [];
  lost = false;
  #random;
  #frames = [];
  #turn;
  #lastSound;

  constructor(random) {
    super();
    this.#random = random;
  }

  /** Emits `answered`, `prompt` and `speaking` as it goes. */
  async run(gateway, digits) {
    const sip = Object.assign(await SipPeer.open(systemNetwork, systemClock), { target: gateway });
    this.media = await RtpPeer.open(systemNetwork, systemClock);
    const call = sip.call();
    this.callId = call.id;
    const answer = await call.invite({ body: sdp(this.media.address) });
    try {
      this.media.target = mediaAddress(answer);
      this.#startTurn('start');
      this.emit('answered');
      for (let left = digits; ; left--) {
        await once(this, 'cue', { signal: AbortSignal.timeout(GIVE_UP) });
        if (left === 0) break;
        this.#say(this.#random.pick(DIGITS));
      }
    } catch {
      this.lost = true;
    }
    this.lost ||= (await call.ask('BYE')).status !== 200;
    this.media.close();
    this.media = undefined;
    sip.close();
  }

  /** To be called every 20 ms. */
  tick() {
    if (!this.media?.target) return;
    const next = this.#frames.shift() ?? QUIET;
    if (typeof next === 'function') next();
    this.media.sendAudio(typeof next === 'function' ? QUIET : next);
    for (const { samples, time } of this.media.packets.splice(0)) this.#hear(samples, performance.timeOrigin + time);
  }

  #say(word) {
    const samples = recording('en', `digits/${NUMERALS[word]}.wav`);
    const frames = Array.from({ length: samples.length / 160 }, (_, index) =>
      samples.subarray(160 * index, 160 * (index + 1)),
    );
    this.#frames = [
      ...Array(THINKING).fill(QUIET),
      () => this.emit('speaking'),
      ...frames,
      () => this.#startTurn(word),
    ];
  }

  #startTurn(said) {
    this.#turn = { said, silence: 0, sounded: false };
    this.#lastSound = now();
  }

  #hear(samples, time) {
    const turn = this.#turn;
    if (!turn || samples.every((sample) => Math.abs(sample) < 100)) return;
    const hush = time - this.#lastSound - 20;
    if (hush >= SHORTEST_SILENCE) turn.silence += hush;
    this.#lastSound = time;
    if (!turn.sounded) this.emit('prompt');
    turn.sounded = true;
    const heard = cueIn(samples);
    if (!heard) return;
    this.turns.push({ ...turn, heard, end: time });
    this.#turn = undefined;
    this.emit('cue');
  }
}
