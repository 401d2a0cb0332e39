import type { Connection } from '../../call/connection.js';
import type { Input, InputRequest } from '../../call/input.js';
import type { DialogEvent } from '../../call/observer.js';
import type { Prompt, PromptPart } from '../../call/prompt.js';
import { describeUrl, type Position } from '../../document/position.js';
import type { KeyPress } from '../../media/types.js';
import type { Clock } from '../../runtime/clock.js';
import { MASK } from '../../runtime/secrets.js';
import type { Journal } from './journal.js';

/** Keys that follow a secret with no pause this long may be the rest of it. */
const PAUSE = 2000;
const METHODS = { rfc4733: 'as an RTP event', inband: 'as a tone', info: 'by SIP INFO' };
const NO_ANSWERS = { noinput: 'no input', maxspeech: 'the speech was too long', unavailable: 'no recognizer' };
const DIGITS = /\p{Nd}+|(?<!\p{L})(?:zero|oh|one|two|three|four|five|six|seven|eight|nine)(?!\p{L})/giu;

/**
 * Writes down what a caller hears and does. As a key is pressed nobody knows whether it is part of a secret, here or
 * at the far end of a bridge. So keys are named only once they have matched a question that is not secret.
 */
export class Witness {
  readonly #journal: Journal;
  readonly #clock: Clock;
  #lastKeyAt = Number.NEGATIVE_INFINITY;
  /** Keys since the first pause after a secret. */
  #freshKeys = Number.POSITIVE_INFINITY;
  #askedSecret = false;

  constructor(connection: Connection, journal: Journal, clock: Clock) {
    this.#journal = journal;
    this.#clock = clock;
    connection.on('connected', () =>
      this.#add('call', `answered${connection.codec ? `, in ${connection.codec}` : ''}`),
    );
    connection.on('signal', ({ type }) =>
      this.#add('call', type === 'transferred' ? `transferred, to the call ${connection.parties.callId}` : type),
    );
    connection.on('ended', ({ by, reason }) => this.#add('call', `ended (${by}): ${reason}`));
    connection.channel.on('key', (press) => this.#onKey(press));
    connection.channel.on('speech', (_, effect) => {
      if (effect === 'barged-in') this.#add('barge-in', 'speech stopped the prompt');
    });
  }

  see(event: DialogEvent): void {
    if (event.type === 'prompt') this.#onPrompt(event.prompt);
    else if (event.type === 'listened') this.#onAnswer(event.request, event.input);
    else if (event.type === 'listening') this.#add('dialog', 'listening', event.request.position);
    else this.#add('dialog', event.type);
  }

  #onKey({ method, effect }: KeyPress): void {
    const now = this.#clock.now();
    if (this.#freshKeys > 0 || now - this.#lastKeyAt >= PAUSE) this.#freshKeys++;
    this.#lastKeyAt = now;
    this.#add('key', `a key ${METHODS[method]}${effect === 'discarded' ? ', ignored during the prompt' : ''}`);
    if (effect === 'barged-in') this.#add('barge-in', 'a key stopped the prompt');
  }

  #onPrompt({ parts, position }: Prompt): void {
    const { secrets } = this.#journal;
    const text = parts.map(wordsFor).join(' ').replace(/\s+/g, ' ').trim();
    // A secret may be read back in part, in words, or by one file for each digit.
    const wary = this.#askedSecret || secrets?.isEmpty === false;
    if (text) this.#add('prompt', wary ? (secrets?.mask(text) ?? text).replace(DIGITS, MASK) : text, position);
  }

  #onAnswer({ secret, position }: InputRequest, input: Input): void {
    if (secret) [this.#askedSecret, this.#freshKeys] = [true, 0];
    if (input.type === 'hangup') return;
    const text = 'candidates' in input ? this.#describe(input, secret) : NO_ANSWERS[input.type];
    this.#add('recognition', text, position);
  }

  #describe({ type, candidates: [best] }: Extract<Input, { candidates: unknown }>, secret = false): string {
    const outcome = type === 'match' ? 'match' : 'no match';
    if (!best) return outcome;
    const { mode, utterance, confidence } = best;
    if (mode !== 'dtmf')
      return `${outcome}: speech ${secret ? MASK : `"${utterance}"`}, confidence ${confidence.toFixed(2)}`;
    // Keys that match nothing may be a secret that was typed too soon.
    const safe = !secret && type === 'match' && this.#freshKeys >= utterance.replace(/\s/g, '').length;
    return `${outcome}: keys ${safe ? utterance : MASK}`;
  }

  #add(kind: Parameters<Journal['add']>[1], text: string, position?: Position): void {
    this.#journal.add(this.#clock.now(), kind, text, position);
  }
}

function wordsFor(part: PromptPart): string {
  if (part.kind === 'text') return part.text;
  if (part.kind === 'audio') return `[${describeUrl(part.request.url).replace(/.*\//, '')}]`;
  return part.kind === 'tone' ? '[tone]' : part.kind === 'clip' ? '[recording]' : '';
}
