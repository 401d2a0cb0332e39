import { randomUUID } from 'node:crypto';
import type { Channel } from '../media/channel.js';
import { messageOf } from '../runtime/errors.js';
import type { ConversationOptions } from './conversation.js';
import { isolate, Links, type Party } from './links.js';
import type { PromptPart } from './prompt.js';
import { PromptQueue } from './prompt-queue.js';

/** When many join at once, the rest do so in silence. */
const MAX_CHIMES = 3;
export const MAX_PARTIES = 1000;

/** A mix, in which each party hears all others. The media engine does the mixing. */
export class Conference implements Party {
  readonly id = randomUUID();
  readonly kind = 'conference';
  readonly links = new Links();
  readonly #options: ConversationOptions;
  #player?: { readonly channel: Channel; readonly prompts: PromptQueue };
  #lastChime = Promise.resolve();
  #chimes = 0;
  #ended = false;

  constructor(options: ConversationOptions) {
    this.#options = options;
  }

  get ended(): boolean {
    return this.#ended;
  }

  get full(): boolean {
    return Math.max(this.links.inputs.size, this.links.outputs.size) >= MAX_PARTIES;
  }

  /** It is only a bus, which its parties plug themselves into. */
  rewire(): void {}

  /** Plays a sound to everyone. */
  chime(part: PromptPart): void {
    if (this.#chimes === MAX_CHIMES || this.#ended) return;
    this.#chimes++;
    this.#lastChime = this.#lastChime.then(() => this.#play(part)).finally(() => this.#chimes--);
  }

  close(): void {
    this.#ended = true;
    isolate(this);
    this.#player?.prompts.drop();
    this.#player?.channel.close();
  }

  async #play(part: PromptPart): Promise<void> {
    if (this.#ended) return;
    try {
      if (!this.#player) {
        this.#player = {
          channel: this.#options.createChannel(),
          prompts: new PromptQueue({ ...this.#options, speech: undefined }),
        };
        this.#player.channel.patch({ player: true, feeds: [{ bus: this.links.bus, relaysKeys: false }] });
        this.#player.prompts.playOn(this.#player.channel, false);
      }
      this.#player.prompts.add({ parts: [part], bargeIn: false });
      await this.#player.prompts.play();
    } catch (error) {
      this.#options.log.warn(`a conference's tone was not played: ${messageOf(error)}`);
    }
  }
}

/** Conferences, which those who know a name share. One lasts until its last holder lets go. */
export class Conferences {
  readonly #options: ConversationOptions;
  readonly #named = new Map<string, Conference>();
  readonly #holders = new Map<Conference, { count: number; name?: string }>();

  constructor(options: ConversationOptions) {
    this.#options = options;
  }

  get size(): number {
    return this.#holders.size;
  }

  hold(name?: string): Conference {
    const conference = (name === undefined ? undefined : this.#named.get(name)) ?? new Conference(this.#options);
    if (name !== undefined) this.#named.set(name, conference);
    this.#holders.set(conference, { name, count: (this.#holders.get(conference)?.count ?? 0) + 1 });
    return conference;
  }

  release(conference: Conference): void {
    const holders = this.#holders.get(conference);
    if (!holders || --holders.count > 0) return;
    this.#holders.delete(conference);
    if (holders.name !== undefined) this.#named.delete(holders.name);
    conference.close();
  }
}
