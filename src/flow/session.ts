import type { DialogContext, DialogServices } from '../call/dialog.js';
import type { Prompt as QueuedPrompt } from '../call/prompt.js';
import type { Position } from '../document/position.js';
import type { FetchRequest } from '../document/resource.js';
import type { Settings } from './call.js';
import { checkOptions } from './checks.js';
import { Commands } from './commands.js';
import { Line } from './line.js';
import { placeIn } from './module-files.js';
import { partsOf } from './prompt-parts.js';
import type { Prompt } from './prompts.js';
import { ENGLISH, type Wording } from './wording.js';

const FETCH_TIMEOUT = 10_000;

/** The state of one run of a flow. */
export class Session {
  readonly line: Line;
  readonly commands = new Commands();
  settings: Settings = {};
  wording: Wording = ENGLISH;
  prefersKeys = false;
  /** Whether the last answer was keyed, so that a # may follow it out of habit. */
  expectsPound = false;
  /** Where the flow was last seen. */
  position: Position;

  constructor(
    readonly url: URL,
    readonly context: DialogContext,
    readonly services: DialogServices,
    onFault: (error: unknown) => void,
  ) {
    this.position = { url };
    this.line = new Line(context, services.holdClock, onFault);
  }

  get recognizes(): boolean {
    return this.context.conversation.recognizes(this.settings.locale);
  }

  get keysOnly(): boolean {
    return this.prefersKeys || !this.recognizes;
  }

  configure(changes: Settings): void {
    checkOptions(changes);
    const { wording } = changes;
    this.settings = { ...this.settings, ...changes };
    this.wording = { ...this.wording, ...wording, phrases: { ...this.wording.phrases, ...wording?.phrases } };
  }

  /** Where the flow's code is. It must be asked before anything is awaited. */
  here(): Position {
    this.position = placeIn(new Error().stack) ?? this.position;
    return this.position;
  }

  /** Adds to the timeline, and gives the place. */
  step(text: string): Position {
    const position = this.here();
    this.context.step(text, position);
    return position;
  }

  render(prompt: Prompt, position: Position, bargeIn = this.settings.bargeIn ?? true): QueuedPrompt {
    const requestFor = (source: string | URL): FetchRequest => this.requestFor(source);
    return { parts: partsOf(prompt, { locale: this.settings.locale, requestFor }), bargeIn, position };
  }

  requestFor(source: string | URL): FetchRequest {
    const { cookies, signal } = this.context;
    return { url: new URL(source, this.url), referrer: this.url, cookies, signal, timeout: FETCH_TIMEOUT };
  }
}
