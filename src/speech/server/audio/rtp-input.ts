import { KeyFinder } from '../../../media/key-finder.js';
import { type Dsp, type Key, SAMPLE_RATE } from '../../../media/types.js';
import type { Clock, Timer } from '../../../runtime/clock.js';
import type { Description } from '../../../sip/sdp/description.js';

const SAMPLES_PER_MS = SAMPLE_RATE / 1000;
/** How long, and for how many packets, one that is missing is waited for. */
const REORDER_WAIT = 60;
const MAX_EARLY_PACKETS = 64;
/** After this long without audio the sender is taken to suppress its silence. */
const IDLE = 200;
/** A larger step in the timestamps is a new beginning, and not a gap. */
const MAX_STEP = 5 * SAMPLE_RATE;

export interface InputListener {
  onAudio(samples: Int16Array): void;
  onKey(key: Key): void;
}

/** Turns RTP into gapless audio and keys. It keeps no pace of its own, so a sender may run ahead of real time. */
export class RtpInput {
  readonly #clock: Clock;
  readonly #dsp: Dsp;
  readonly #keys: KeyFinder;
  readonly #early = new Map<number, Int16Array>();
  #listener?: InputListener;
  #ssrc?: number;
  #nextTimestamp = 0;
  /** Samples of silence that were made up since the last packet. They count towards the gap that it ends. */
  #madeUp = 0;
  #heardSinceTick = false;
  #tick?: Timer;
  #reordering?: Timer;

  constructor(clock: Clock, dsp: Dsp) {
    this.#clock = clock;
    this.#dsp = dsp;
    this.#keys = new KeyFinder(dsp);
  }

  /** Without a listener it stops, and leaves no timer. */
  listen(listener?: InputListener): void {
    this.#listener = listener;
    this.#tick?.cancel();
    this.#reordering?.cancel();
    this.#reordering = undefined;
    if (listener) this.#watchForIdle();
  }

  receive(datagram: Buffer, { format, eventType }: Pick<Description, 'format' | 'eventType'>): void {
    const packet = readRtp(datagram);
    if (!packet || !this.#listener) return;
    const isAudio = packet.payloadType === format.payloadType;
    if (!isAudio && packet.payloadType !== eventType) return;
    const now = Math.floor(this.#clock.now()) >>> 0;
    for (const { key } of this.#keys.packet(datagram, isAudio ? format.codec : 'event', now))
      this.#listener?.onKey(key);
    if (isAudio) this.#place(packet, this.#dsp.decode(packet.payload, format.codec === 'PCMA'));
  }

  #place({ ssrc, timestamp }: Packet, samples: Int16Array): void {
    this.#heardSinceTick = true;
    if (ssrc !== this.#ssrc || Math.abs(this.#lead(timestamp)) > MAX_STEP) {
      this.#deliver(true);
      [this.#ssrc, this.#nextTimestamp] = [ssrc, timestamp];
    }
    if (this.#lead(timestamp) < 0) return;
    this.#early.set(timestamp, samples);
    this.#deliver(this.#early.size > MAX_EARLY_PACKETS);
    if (this.#early.size > 0) this.#reordering ??= this.#clock.after(REORDER_WAIT, () => this.#deliver(true));
  }

  #deliver(acrossGaps: boolean): void {
    for (const [timestamp, samples] of [...this.#early].sort(([a], [b]) => this.#lead(a) - this.#lead(b))) {
      const gap = this.#lead(timestamp);
      if (gap > 0 && !acrossGaps) return;
      if (gap > this.#madeUp) this.#listener?.onAudio(new Int16Array(gap - this.#madeUp));
      this.#early.delete(timestamp);
      [this.#nextTimestamp, this.#madeUp] = [(timestamp + samples.length) >>> 0, 0];
      this.#listener?.onAudio(samples);
    }
    this.#reordering?.cancel();
    this.#reordering = undefined;
  }

  #lead(timestamp: number): number {
    return (timestamp - this.#nextTimestamp) | 0;
  }

  #watchForIdle(): void {
    this.#heardSinceTick = false;
    this.#tick = this.#clock.after(IDLE, () => {
      const idle = !this.#heardSinceTick;
      this.#watchForIdle();
      if (!idle) return;
      this.#madeUp += IDLE * SAMPLES_PER_MS;
      this.#listener?.onAudio(new Int16Array(IDLE * SAMPLES_PER_MS));
    });
  }
}

interface Packet {
  readonly payloadType: number;
  readonly timestamp: number;
  readonly ssrc: number;
  readonly payload: Buffer;
}

/** RFC 3550 §5.1. Nothing if it is malformed or empty. */
function readRtp(datagram: Buffer): Packet | undefined {
  const [flags = 0, type = 0] = datagram;
  let start = 12 + 4 * (flags & 0x0f);
  if (flags >> 6 !== 2 || datagram.length < start + 4) return undefined;
  if (flags & 0x10) start += 4 + 4 * datagram.readUInt16BE(start + 2);
  const end = datagram.length - (flags & 0x20 ? (datagram.at(-1) ?? 0) : 0);
  if (start >= end) return undefined;
  const [timestamp, ssrc] = [datagram.readUInt32BE(4), datagram.readUInt32BE(8)];
  return { payloadType: type & 0x7f, timestamp, ssrc, payload: datagram.subarray(start, end) };
}
