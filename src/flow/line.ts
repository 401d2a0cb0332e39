import type { DialogContext, DialogServices } from '../call/dialog.js';
import type { Prompt } from '../call/prompt.js';
import { HangUp } from './endings.js';
import { outsideFlows } from './strays.js';

/** A flow that only talks is made to wait for its words after this many. */
const MAX_PENDING_PARTS = 100;
/** A flow that goes on speaking to nobody is stopped after this many tries. */
const MAX_HANG_UPS = 25;

/** It is given the prompts that have just been queued. */
type Work<Result> = (queued: readonly Prompt[]) => Promise<Result>;

/** A flow's use of its conversation: one thing at a time, and nothing once the caller has gone. */
export class Line {
  readonly #context: DialogContext;
  readonly #holdClock: DialogServices['holdClock'];
  readonly #onFault: (error: unknown) => void;
  readonly #over = new AbortController();
  #pending: Prompt[] = [];
  #last: Promise<unknown> = Promise.resolve();
  #users = 0;
  #hangUps = 0;
  #idle?: NodeJS.Immediate;
  #releaseClock?: () => void;

  /** `onFault` takes what goes wrong while the flow is not waiting for it. */
  constructor(context: DialogContext, holdClock: DialogServices['holdClock'], onFault: (error: unknown) => void) {
    this.#context = context;
    this.#holdClock = holdClock;
    this.#onFault = onFault;
    this.#hold();
  }

  get signal(): AbortSignal {
    return this.#over.signal;
  }

  /** It is heard with whatever comes next, or as soon as the flow waits for something else. */
  async say(prompt: Prompt): Promise<void> {
    if (this.#gone) return this.#hangUp();
    this.queue(prompt);
    const size = this.#pending.reduce((sum, { parts }) => sum + parts.length, 0);
    if (!prompt.bargeIn || size >= MAX_PENDING_PARTS) return this.use(() => this.#context.conversation.play());
    this.#idle ??= outsideFlows(() => setImmediate(() => this.#playMeanwhile()));
  }

  /** Rejects if the caller has gone. */
  async check(): Promise<void> {
    if (this.#gone) await this.#hangUp();
  }

  queue(prompt: Prompt): void {
    if (prompt.parts.length > 0 && !this.#gone) this.#pending.push(prompt);
  }

  /** Waits its turn, queues what has been said, and does the work. Unless `keepsResult`, a hang-up meanwhile wins. */
  async use<Result>(work: Work<Result>, keepsResult = false): Promise<Result> {
    if (this.#gone) return this.#hangUp();
    this.#users++;
    this.#releaseClock?.();
    try {
      const result = await this.#inTurn(work);
      if (this.#gone && !keepsResult) throw new HangUp();
      return result;
    } finally {
      if (--this.#users === 0) this.#hold();
    }
  }

  /** The caller has gone, though the flow may still tidy up. */
  abort(): void {
    if (!this.signal.aborted) this.#over.abort(new HangUp());
  }

  /** The flow is over. Plays what is left. */
  async finish(farewell?: Prompt): Promise<void> {
    const { conversation } = this.#context;
    this.abort();
    clearImmediate(this.#idle);
    // It never drops to none again, so the clock stays free.
    this.#users++;
    this.#releaseClock?.();
    await this.#inTurn(() => conversation.finish(farewell));
  }

  get #gone(): boolean {
    return this.signal.aborted || this.#context.conversation.ended;
  }

  #inTurn<Result>(work: Work<Result>): Promise<Result> {
    const prompts = this.#pending.splice(0);
    return outsideFlows(() => {
      const result = this.#last.then(() => {
        for (const prompt of prompts) this.#context.conversation.queue(prompt);
        return work(prompts);
      });
      this.#last = Promise.allSettled([result]);
      return result;
    });
  }

  #playMeanwhile(): void {
    this.#idle = undefined;
    if (this.#pending.length > 0) this.#inTurn(() => this.#context.conversation.play()).catch(this.#onFault);
  }

  /** A flow that swallows hang-ups in a loop is in the end left waiting for ever, which frees it. */
  #hangUp(): Promise<never> {
    if (++this.#hangUps <= MAX_HANG_UPS) return Promise.reject(new HangUp());
    if (this.#hangUps === MAX_HANG_UPS + 1)
      this.#onFault(new Error('the flow was stopped, since it went on after the caller had gone: let a HangUp pass'));
    return new Promise(() => undefined);
  }

  /** The flow's own code takes real time, of which a simulation's clock knows nothing. */
  #hold(): void {
    this.#holdClock?.(
      new Promise<void>((resolve) => {
        this.#releaseClock = resolve;
      }),
    );
  }
}
