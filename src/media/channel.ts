import { EventEmitter } from 'node:events';
import type { Address } from '../runtime/network.js';
import type { ClipTable } from './clip-table.js';
import type { Sockets } from './sockets.js';
import { Tape } from './tape.js';
import type { CallAudio, Effect, Key, KeyPress, Quality, Signal, Sound, Stream, Track } from './types.js';
import { type ChannelEvent, type Command, commands, type Interruption, type Listening, type Patch } from './wire.js';

/** What a channel needs of its engine. */
export interface ChannelOwner {
  readonly clips: ClipTable;
  send(command: Command, payload?: Uint8Array): void;
}

interface ChannelEvents {
  key: [press: KeyPress];
  speech: [speaking: boolean, effect: Effect];
  signal: [signal: Signal];
  audio: [samples: Int16Array];
  /** 20 ms of µ-law. A listener that keeps it should copy it, as it is part of a whole batch of events. */
  drained: [codes: Uint8Array];
  /** This much more of what was poured has been sent. */
  poured: [samples: number];
  silent: [];
  /** A tape has got its first packet. */
  rolling: [];
  quality: [quality: Quality];
}

export interface PlayOptions {
  readonly bargeIn?: boolean;
  /** Called once the sound has been sent in full, so never after a barge-in or a stop. */
  readonly onFinished?: () => void;
}

/** One call's RTP and RTCP ports, steered by commands. After `close()` it does nothing. */
export class Channel extends EventEmitter<ChannelEvents> {
  /** Gives the final figures once the channel or its engine has closed. It never rejects. */
  readonly closed: Promise<Quality>;
  readonly #id: number;
  readonly #owner: ChannelOwner;
  readonly #queued = new Map<number, { sound: Sound; onFinished?: () => void }>();
  readonly #sockets: Sockets;
  #resolveClosed?: (quality: Quality) => void;
  #quality: Quality = { packetsSent: 0, packetsReceived: 0, packetsLost: 0, jitter: 0 };
  #onMonitored?: (chunk: CallAudio) => void;
  #hushes = 0;
  #drains = 0;
  #round = 0;
  #nextItem = 0;
  #watch = 0;
  #closed = false;

  constructor(id: number, sockets: Sockets, owner: ChannelOwner) {
    super();
    this.closed = new Promise((resolve) => {
      this.#resolveClosed = resolve;
    });
    this.#sockets = sockets;
    this.#id = id;
    this.#owner = owner;
    this.#send(commands.open(id));
  }

  /** Of the RTP port. RTCP has the next. */
  get address(): Address {
    return this.#sockets.address;
  }

  /** The figures as of the last `quality` event, or the final ones. */
  get quality(): Quality {
    return this.#quality;
  }

  /** Binds its ports on a local address, or the same ports on another. If that fails, the channel stays where it was. */
  moveTo(ip: string): Promise<void> {
    return this.#sockets.moveTo(ip);
  }

  /** Emits `silent`, once, when the peer has sent no RTP or RTCP for this long. With no time, stops watching. */
  watch(milliseconds?: number): void {
    this.#watch = (this.#watch + 1) >>> 0;
    this.#send(commands.watch(this.#id, this.#watch, milliseconds));
  }

  /** Starts the media, or changes it. Sounds wait for the first call. */
  connect(stream: Stream): void {
    this.#send(commands.connect(this.#id, stream));
  }

  /** Queues a sound, to follow the one before it without a gap. */
  play(sound: Sound, { bargeIn = false, onFinished }: PlayOptions = {}): void {
    if (this.#closed) return;
    const item = this.#nextItem++ >>> 0;
    this.#queued.set(item, { sound, onFinished });
    const loaded = sound.kind === 'clip' ? { kind: sound.kind, clip: this.#owner.clips.acquire(sound.samples) } : sound;
    this.#send(commands.play(this.#id, item, loaded, bargeIn));
  }

  /** Drops all that is playing or queued. */
  stop(): void {
    this.#send(commands.stop(this.#id));
    for (const item of this.#queued.keys()) this.#forget(item);
  }

  /** Takes a key that came by signalling. It barges in and is reported like any other. */
  signalKey(key: Key): void {
    this.#send(commands.signalKey(this.#id, key));
  }

  listen(listening: Listening): void {
    this.#send(commands.listen(this.#id, listening));
  }

  /** A blank one, which outlives the channel. */
  newTape(seconds: number): Tape {
    return new Tape((command) => this.#owner.send(command), seconds);
  }

  /** With no track, it stops. `hearing` needs some use of the audio to be on. */
  record(tape: Tape, track?: Track): void {
    if (tape.id !== undefined) this.#send(commands.record(this.#id, tape.id, track));
  }

  /** Hands over both sides of the call, without keys, until `closed` resolves. */
  monitor(onChunk: (chunk: CallAudio) => void): void {
    this.#onMonitored = onChunk;
    this.#send(commands.monitor(this.#id, this.#hushes > 0));
  }

  /** Makes what `monitor` gives silent, until each `true` has been followed by a `false`. */
  hush(on: boolean): void {
    this.#hushes += on ? 1 : -1;
    if (this.#onMonitored) this.monitor(this.#onMonitored);
  }

  /** Emits `drained`, ahead of the jitter buffer, until each `true` has been followed by a `false`. */
  drain(on: boolean): void {
    this.#drains += on ? 1 : -1;
    this.#send(commands.drain(this.#id, this.#drains > 0));
  }

  /** Plays a few seconds of µ-law at most, straight after what was poured before. No key stops it. */
  pour(codes: Uint8Array): void {
    this.#send(commands.pour(this.#id, this.#round), codes);
  }

  /** Drops all that was poured. */
  stopPouring(): void {
    this.#round = (this.#round + 1) >>> 0;
    this.pour(new Uint8Array());
  }

  /** Replaces all that it is plugged into. */
  patch(patch: Patch): void {
    this.#send(commands.patch(this.#id, patch));
  }

  close(): void {
    if (this.#closed) return;
    this.stop();
    this.#send(commands.close(this.#id));
    this.#closed = true;
    this.removeAllListeners();
    this.#sockets.close();
  }

  /** For the engine alone: no more events will come. Resolves when no socket is left or on its way. */
  finish(quality = this.#quality): Promise<void> {
    this.#quality = quality;
    this.#resolveClosed?.(quality);
    return this.#sockets.idle;
  }

  /** For the engine alone. */
  deliver(event: ChannelEvent): void {
    switch (event.type) {
      case 'key':
        this.emit('key', { key: event.key, method: event.method, effect: this.#settle(event) });
        break;
      case 'finished': {
        const onFinished = this.#queued.get(event.item)?.onFinished;
        this.#forget(event.item);
        onFinished?.();
        break;
      }
      case 'speech':
        this.emit('speech', event.speaking, this.#settle(event));
        break;
      case 'signal':
        this.emit('signal', event.signal);
        break;
      case 'audio':
        this.emit('audio', event.samples);
        break;
      case 'monitored':
        this.#onMonitored?.(event.chunk);
        break;
      case 'drained':
        this.emit('drained', event.codes);
        break;
      case 'poured':
        // It may have crossed with a stop.
        if (event.round === this.#round) this.emit('poured', event.samples);
        break;
      case 'rolling':
        this.emit('rolling');
        break;
      case 'silent':
        // It may have crossed with a later order to watch, or to stop.
        if (event.watch === this.#watch) this.emit('silent');
        break;
      case 'quality':
        this.#quality = event.quality;
        this.emit('quality', event.quality);
    }
  }

  #settle({ effect, item }: Interruption): Effect {
    if (effect !== 'barged-in') return effect;
    // It may have crossed with a stop of ours, and then has not touched what was queued since.
    if (!this.#queued.has(item)) return 'none';
    // The core refuses sounds from a barge-in until this stop, so none slips in behind it.
    this.stop();
    return effect;
  }

  #forget(item: number): void {
    const sound = this.#queued.get(item)?.sound;
    this.#queued.delete(item);
    if (sound?.kind === 'clip') this.#owner.clips.release(sound.samples);
  }

  #send(command: Command, payload?: Uint8Array): void {
    if (!this.#closed) this.#owner.send(command, payload);
  }
}
