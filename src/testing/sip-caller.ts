import type { Channel } from '../media/channel.js';
import type { Key, KeyMethod, Sound } from '../media/types.js';
import type { Clock } from '../runtime/clock.js';
import type { Ending, Session } from '../sip/session/session.js';

const PRESS = 100;
const GAP = 80;
/** Added to the speech detector's own 300 ms, this outlasts the pause between two sentences. */
const QUIET = 1200;
/** How long to wait for a reply that may never come, before taking a turn anyway. */
const PATIENCE = 10_000;
/** Hold music never falls quiet. */
const LONGEST_SOUND = 120_000;

export interface SipCallerOptions {
  readonly session: Session;
  readonly channel: Channel;
  readonly clock: Clock;
  readonly keyMethod: KeyMethod;
}

/** The caller's side of a real call. Every wait ends when the call does. */
export class SipCaller {
  readonly #options: SipCallerOptions;
  #ending?: Ending;
  #answered = false;
  #eventsAgreed = false;
  #speaking = false;
  /** Whether the other side has made a sound since our last turn. */
  #heard = false;
  #lastSound = 0;
  #onChange?: () => void;
  /** Resolves when the call is over. */
  readonly ended: Promise<Ending>;

  constructor(options: SipCallerOptions) {
    const { session, channel } = options;
    this.#options = options;
    session.on('stream', (stream) => {
      this.#eventsAgreed = stream.eventType !== undefined;
      channel.connect(stream);
    });
    session.on('connected', () => {
      this.#answered = true;
      this.#onChange?.();
    });
    channel.on('speech', (speaking) => {
      this.#speaking = speaking;
      this.#heard = true;
      this.#lastSound = options.clock.now();
      this.#onChange?.();
    });
    this.ended = new Promise((resolve) => {
      session.on('ended', (ending) => {
        this.#ending = ending;
        this.#onChange?.();
        resolve(ending);
      });
    });
  }

  /** How the call ended, once it has. */
  get ending(): Ending | undefined {
    return this.#ending;
  }

  /** Milliseconds since the other side fell quiet, or 0 if it has not spoken since our last turn. */
  get quietFor(): number {
    return this.#heard && !this.#speaking ? this.#options.clock.now() - this.#lastSound : 0;
  }

  /** Whether the call was answered in time. */
  async answer(timeout: number): Promise<boolean> {
    const { clock } = this.#options;
    const deadline = clock.now() + timeout;
    // Early media is a change too, and no answer.
    while (!this.#answered && !this.#ending && (await this.#change(deadline - clock.now())));
    return this.#answered;
  }

  /** Waits until the other side has spoken and fallen quiet. False if the call ended instead. */
  async turn(): Promise<boolean> {
    const deadline = this.#options.clock.now() + LONGEST_SOUND;
    while (!this.#ending && this.#options.clock.now() < deadline) {
      const changed = await this.#change(this.#heard && !this.#speaking ? QUIET : PATIENCE);
      if (!changed && !this.#speaking) break;
    }
    this.#heard = false;
    return !this.#ending;
  }

  /** Where the peer takes no telephone events, keys go as tones. */
  async press(keys: readonly Key[]): Promise<void> {
    const { session, keyMethod } = this.#options;
    const method = keyMethod === 'rfc4733' && !this.#eventsAgreed ? 'inband' : keyMethod;
    for (const key of keys) {
      if (method === 'info') await Promise.race([session.sendKey(key, PRESS), this.ended]);
      else await this.play({ kind: 'key', key, method, milliseconds: PRESS });
      await this.play({ kind: 'silence', milliseconds: GAP });
    }
  }

  async play(sound: Sound): Promise<void> {
    await Promise.race([
      new Promise<void>((onFinished) => this.#options.channel.play(sound, { onFinished })),
      this.ended,
    ]);
  }

  hangup(): void {
    this.#options.session.hangup();
  }

  /** Whether anything happened within the timeout. */
  #change(timeout: number): Promise<boolean> {
    return new Promise((resolve) => {
      if (this.#ending) return resolve(true);
      const timer = this.#options.clock.after(timeout, () => resolve(false));
      this.#onChange = () => {
        timer.cancel();
        resolve(true);
      };
    });
  }
}
