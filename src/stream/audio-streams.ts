import type { Dialog, DialogContext, DialogServices, DialogSource, DialogType } from '../call/dialog.js';
import type { DataRecord } from '../document/script/scope.js';
import { systemClock, type Timer } from '../runtime/clock.js';
import { AgentSocket } from './agent-socket.js';
import { Stream } from './stream.js';
import { type Target, targetOf } from './target.js';

/** How long a socket waits for its dialog to start. Agents do not wait long for a `start`. */
const MAX_IDLE = 5000;

/** Dialogs that pass a call's audio to and from a voice agent, over a WebSocket. */
export class AudioStreams implements DialogType {
  readonly #services: DialogServices;

  constructor(services: DialogServices) {
    this.#services = services;
  }

  /** It connects now, so that a call which has not been answered can still go elsewhere. */
  async prepare(source: DialogSource): Promise<Dialog> {
    const dialog = new StreamDialog(targetOf(source), this.#services.holdClock);
    // With no signal there is no call, and the application is only being checked.
    if (source.request.signal) await dialog.connectEarly(source.request.signal);
    return dialog;
  }
}

class StreamDialog implements Dialog {
  readonly #target: Target;
  readonly #holdClock: DialogServices['holdClock'];
  #early?: { readonly socket: AgentSocket; readonly expiry: Timer };

  constructor(target: Target, holdClock: DialogServices['holdClock']) {
    this.#target = target;
    this.#holdClock = holdClock;
  }

  async connectEarly(signal: AbortSignal): Promise<void> {
    const socket = await this.#connect(signal);
    this.#early = { socket, expiry: systemClock.after(MAX_IDLE, () => this.#takeEarly()?.close()) };
    signal.addEventListener('abort', () => this.#takeEarly()?.close(), { once: true });
  }

  async run(context: DialogContext): Promise<DataRecord> {
    if (context.conversation.ended) {
      this.#takeEarly()?.close();
      return {};
    }
    const early = this.#takeEarly();
    const socket = early?.isOpen ? early : await this.#connect(context.signal);
    try {
      return await new Stream(socket, context, this.#holdClock).run();
    } finally {
      socket.close();
      this.#holdClock?.(socket.closed);
    }
  }

  #takeEarly(): AgentSocket | undefined {
    const early = this.#early;
    this.#early = undefined;
    early?.expiry.cancel();
    return early?.socket;
  }

  async #connect(signal: AbortSignal): Promise<AgentSocket> {
    signal.throwIfAborted();
    const socket = new AgentSocket(this.#target);
    const close = (): void => socket.close();
    signal.addEventListener('abort', close);
    this.#holdClock?.(socket.opened);
    const failure = await socket.opened;
    signal.removeEventListener('abort', close);
    if (failure) throw failure;
    return socket;
  }
}
