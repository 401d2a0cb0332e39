import type { AudioLine } from '../call/audio-line.js';
import type { DialogContext, DialogServices } from '../call/dialog.js';
import type { DataRecord } from '../document/script/scope.js';
import { within } from '../runtime/clock.js';
import type { AgentSocket } from './agent-socket.js';
import { MessageWriter, readMessage } from './messages.js';
import { Rehearsal } from './rehearsal.js';
import { withoutHeaders } from './target.js';

const MAX_MINUTES_AHEAD = 10;
const SAMPLES_PER_MS = 8;
/** Some agents put a mark after every piece of audio. */
const MAX_MARKS = 10_000;
/** Marks and clears, which would otherwise crowd all else out of the timeline. */
const MAX_STEPS = 100;
/** A hang-up often follows the last words, which must first get through the caller's jitter buffer. */
const TAIL = 200;

/** One call's exchange with an agent, from `start` to `stop`. */
export class Stream {
  readonly #socket: AgentSocket;
  readonly #context: DialogContext;
  readonly #writer: MessageWriter;
  readonly #line: AudioLine;
  readonly #rehearsal?: Rehearsal;
  readonly #warned = new Set<string>();
  #steps = 0;
  #lastStep = '';

  constructor(socket: AgentSocket, context: DialogContext, holdClock: DialogServices['holdClock']) {
    const { conversation, parties, parameters, clock } = context;
    this.#socket = socket;
    this.#context = context;
    this.#writer = new MessageWriter(parties?.callId ?? conversation.id);
    socket.send(this.#writer.start(withoutHeaders(parameters)));
    context.step(`the stream ${this.#writer.streamSid} started`);
    this.#line = conversation.openLine({ onAudio: (codes) => this.#onAudio(codes), onKey: (key) => this.#onKey(key) });
    this.#rehearsal = holdClock && new Rehearsal({ line: this.#line, clock, holdClock });
  }

  /** Rejects with a `DocumentError` if the agent fails. */
  async run(): Promise<DataRecord> {
    const { conversation, clock, step } = this.#context;
    this.#socket.listen((text) => this.#onMessage(text), clock);
    const outcome = await Promise.race([this.#socket.ended, conversation.closed]);
    this.#rehearsal?.end();
    if (outcome instanceof Error) throw outcome;
    if (outcome === undefined) {
      this.#socket.send(this.#writer.stop());
      step('the stream was stopped');
      return {};
    }
    step('the agent ended the stream');
    await within(clock, this.#line.backlog + TAIL, conversation.closed);
    return { reason: outcome };
  }

  #onAudio(codes: Uint8Array): void {
    this.#socket.send(this.#writer.media(codes));
    this.#rehearsal?.noteSound(codes, 0);
  }

  #onKey(key: string): void {
    this.#socket.send(this.#writer.dtmf(key));
    // Which key it was may be a secret.
    this.#step('keys went to the agent');
    this.#rehearsal?.noteActivity();
  }

  #onMessage(text: string): void {
    const message = readMessage(text);
    if (message.event === 'media') this.#play(message.codes);
    else if (message.event === 'mark') this.#mark(message.name);
    else if (message.event === 'clear') this.#clear();
    else this.#warn(`a message from the agent ${message.problem}, so it and others like it are ignored`);
  }

  #play(codes: Uint8Array): void {
    if (this.#line.backlog + codes.length / SAMPLES_PER_MS > MAX_MINUTES_AHEAD * 60_000) {
      this.#socket.refuse(`the agent is over ${MAX_MINUTES_AHEAD} minutes ahead with its audio`);
      return;
    }
    this.#line.play(codes);
    this.#rehearsal?.noteSound(codes, this.#line.backlog);
  }

  #mark(name: string): void {
    if (this.#line.waitingMarks >= MAX_MARKS) {
      this.#socket.refuse(`the agent has over ${MAX_MARKS} marks waiting`);
      return;
    }
    this.#line.mark((played) => {
      this.#socket.send(this.#writer.mark(name));
      if (!played) return;
      this.#step(`played to the mark "${name}"`);
      this.#rehearsal?.noteMark(name);
    });
  }

  #clear(): void {
    if (this.#line.backlog > 0) this.#step('the agent cleared its audio');
    this.#line.clear();
    this.#rehearsal?.noteClear();
  }

  #step(text: string): void {
    if (text !== this.#lastStep && this.#steps++ < MAX_STEPS) this.#context.step(text);
    this.#lastStep = text;
  }

  #warn(text: string): void {
    if (!this.#warned.has(text)) this.#context.log.warn(text);
    this.#warned.add(text);
  }
}
