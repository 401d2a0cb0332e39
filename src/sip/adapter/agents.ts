import type { Clock } from '../../runtime/clock.js';
import { type SipMessage, SipRequest } from '../message/parser.js';
import { Agent, type AgentOptions } from './agent.js';
import { Replies } from './replies.js';

/** The Call-ID, and the tag of whoever sent the first request. */
export interface Origin {
  readonly callId: string;
  readonly tag: string;
}

/** Every open agent, found without a scan. */
export class Agents {
  readonly replies: Replies;
  readonly #clock: Clock;
  readonly #open = new Map<string, Agent>();
  #calls = 0;
  #onIdle?: () => void;

  constructor(clock: Clock) {
    this.#clock = clock;
    this.replies = new Replies(clock);
  }

  /** Those that serve a call. */
  get calls(): number {
    return this.#calls;
  }

  add(purpose: 'call' | 'request', { callId, tag }: Origin, options: AgentOptions): Agent {
    const key = keyOf(options.onInvite ? 'theirs' : 'ours', callId, tag);
    const weight = Number(purpose === 'call');
    const onClosed = (): void => {
      this.#open.delete(key);
      this.#calls -= weight;
      if (this.#open.size === 0) this.#onIdle?.();
    };
    const agent = new Agent(options, { clock: this.#clock, replies: this.replies, onClosed });
    this.#open.set(key, agent);
    this.#calls += weight;
    return agent;
  }

  /** A call of ours that a proxy sends back to us has two agents, with one Call-ID and one tag. */
  find(message: SipMessage): Agent | undefined {
    const { callId, fromTag, toTag } = message;
    const [ourTag, theirTag] = message instanceof SipRequest ? [toTag, fromTag] : [fromTag, toTag];
    return this.#open.get(keyOf('ours', callId, ourTag)) ?? this.#open.get(keyOf('theirs', callId, theirTag));
  }

  /** Waits up to `patience` for all to finish by themselves, and closes the rest. */
  async close(patience: number): Promise<void> {
    if (this.#open.size > 0 && patience > 0) {
      await new Promise<void>((resolve) => {
        const timer = this.#clock.after(patience, resolve);
        this.#onIdle = () => {
          timer.cancel();
          resolve();
        };
      });
    }
    for (const agent of this.#open.values()) agent.close();
  }
}

function keyOf(origin: 'ours' | 'theirs', callId: string, tag: string): string {
  return `${origin} ${callId} ${tag}`;
}
