import type { Connection } from '../../call/connection.js';
import type { Party } from '../../call/links.js';
import type { DialogEvent } from '../../call/observer.js';
import type { Prompt, PromptPart } from '../../call/prompt.js';
import type { Position } from '../../document/position.js';
import type { Key } from '../../media/types.js';
import type { Entry, Transcript } from '../transcript.js';
import type { Reading, TypedSpeech } from '../typed-speech.js';
import type { SimulatedLeg } from './simulated-leg.js';

const MAX_HEARD = 2000;

/** A dialog is waiting for this phone. */
interface Turn {
  readonly dialog: Party;
  readonly kind: 'question' | 'hotword' | 'recording';
  readonly secret?: boolean;
}

export interface PhoneParts {
  readonly connection: Connection;
  readonly leg: SimulatedLeg;
  readonly recognizer: TypedSpeech;
  readonly transcript: Transcript;
  /** Sends the words as audio, and resolves once that has begun. */
  readonly speakAloud: (words: string) => Promise<void>;
}

/** One party to a simulated call: what it has heard, and what it can do. */
export class Phone {
  name: string;
  readonly connection: Connection;
  readonly leg: SimulatedLeg;
  /** The prompts since its last input. */
  readonly heard: string[] = [];
  turn?: Turn;
  /** The last place in a document that spoke to it or listened to it. */
  position?: Position;
  readonly #parts: PhoneParts;
  #lastSound?: PromptPart;
  /** Until the next turn, since a secret question may yet take some of its keys. */
  #lastInput?: Entry;
  /** A recording has no request of its own, so it is as secret as the question that leads into it. */
  #afterSecret?: boolean;

  constructor(name: string, parts: PhoneParts) {
    this.name = name;
    this.connection = parts.connection;
    this.leg = parts.leg;
    this.#parts = parts;
  }

  /** Hold music plays the same part again and again, and is noted once. */
  hear({ parts: [sound], position }: Prompt, text: string): void {
    if (!text) return;
    this.position = position ?? this.position;
    if (this.heard.push(text) > MAX_HEARD) this.heard.shift();
    if (sound !== this.#lastSound) this.#note({ kind: 'prompt', text, position });
    this.#lastSound = sound;
  }

  /** Follows a dialog that hears this phone, or has done. */
  follow(event: DialogEvent, dialog: Party): void {
    if (event.type === 'recording') this.turn = { dialog, kind: 'recording', secret: this.#afterSecret };
    if (event.type === 'recorded') this.turn = undefined;
    if (event.type === 'listening') {
      const { grammars, speech, hotword, secret, position } = event.request;
      // A transfer listens in this way only to play its own ringing.
      if (hotword && grammars.length === 0 && !speech) return;
      this.turn = { dialog, kind: hotword ? 'hotword' : 'question', secret };
      this.#lastInput = undefined;
      this.position = position ?? this.position;
    }
    if (event.type === 'listened') {
      const { request, input } = event;
      this.turn = undefined;
      this.#afterSecret = request.secret;
      if (request.secret && this.#lastInput && input.type !== 'noinput') this.#lastInput.secret = true;
      if (input.type === 'nomatch')
        this.#note({ kind: 'note', text: 'no grammar matches', position: request.position });
    }
  }

  /** All at once, so that those which the present question does not take are typed ahead. */
  press(keys: readonly Key[]): void {
    this.#act('press', keys.join(''));
    for (const key of keys) this.leg.emit('key', key);
  }

  /** The best reading comes first. Where only keys are listened for, speech goes unheard. */
  async say(readings: readonly Reading[]): Promise<void> {
    const { recognizer, speakAloud } = this.#parts;
    const recording = this.turn?.kind === 'recording';
    this.#act('say', readings.map(({ words }) => words).join(' | '));
    if (recording) await speakAloud(readings[0]?.words ?? '');
    else if (!(await recognizer.say(...readings))) this.#note({ kind: 'note', text: 'no voice grammar is active' });
  }

  keepSilent(): void {
    this.#act('silence', '');
  }

  hangup(): void {
    this.turn = undefined;
    this.leg.end({ by: 'remote', reason: 'hung up', status: this.leg.answered ? undefined : 487 });
  }

  #act(kind: 'press' | 'say' | 'silence', text: string): void {
    const entry = this.#note({ kind, text, secret: text !== '' && this.turn?.secret });
    if (text) this.#lastInput = entry;
    this.turn = undefined;
    this.heard.length = 0;
  }

  #note(entry: Entry): Entry {
    return this.#parts.transcript.add({ ...entry, party: this.name });
  }
}
