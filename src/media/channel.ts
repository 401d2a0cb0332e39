import { EventEmitter } from 'node:events';
import type { Address } from '../runtime/network.js';
import type { ClipTable } from './clip-table.js';
import type { Effect, Key, KeyPress, Signal, Sound, Stream } from './types.js';
import { type ChannelEvent, type Command, commands, type Interruption, type Listening } from './wire.js';

/** What a channel needs of its engine. */
export interface ChannelOwner {
  readonly clips: ClipTable;
  send(command: Command): void;
  release(channel: number): void;
}

interface ChannelEvents {
  key: [press: KeyPress];
  speech: [speaking: boolean, effect: Effect];
  signal: [signal: Signal];
  audio: [samples: Int16Array];
}

export interface PlayOptions {
  readonly bargeIn?: boolean;
  /** Called once the sound has been sent in full, so never after a barge-in or a stop. */
  readonly onFinished?: () => void;
}

/** One call's RTP port, steered by commands. After `close()` it does nothing. */
export class Channel extends EventEmitter<ChannelEvents> {
  readonly address: Address;
  readonly #id: number;
  readonly #owner: ChannelOwner;
  readonly #queued = new Map<number, { sound: Sound; onFinished?: () => void }>();
  #nextItem = 0;
  #closed = false;

  constructor(id: number, address: Address, owner: ChannelOwner) {
    super();
    this.address = address;
    this.#id = id;
    this.#owner = owner;
    this.#send(commands.open(id));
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

  /** Hears, and is heard by, all other channels that joined this number. With none, it leaves. */
  join(conference?: number): void {
    this.#send(commands.join(this.#id, conference));
  }

  close(): void {
    if (this.#closed) return;
    this.stop();
    this.#closed = true;
    this.removeAllListeners();
    this.#owner.release(this.#id);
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

  #send(command: Command): void {
    if (!this.#closed) this.#owner.send(command);
  }
}
