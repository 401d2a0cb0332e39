import { DocumentError } from '../../../document/position.js';
import { messageOf } from '../../../runtime/errors.js';
import { type Headers, mediaTypeOf } from '../../mrcp/wire/envelope.js';
import type { MrcpRequest } from '../../mrcp/wire/message.js';
import { BOOLEAN, Parameters } from '../parameters.js';
import {
  type Answer,
  addressedBy,
  type Client,
  failure,
  idList,
  Refusal,
  type Report,
  Resource,
  STATUS,
} from '../resource.js';
import { Playback, type Stage } from './playback.js';
import { type Part, readSsml, readText } from './script.js';

const MAX_SPEAKS = 64;
const SSML_TYPES = ['application/ssml+xml', 'application/synthesis+ssml'];
/** From 1900 to 1970. */
const NTP_ERA_MILLISECONDS = 2_208_988_800_000;

interface Speak {
  readonly id: number;
  readonly parts: readonly Part[];
  readonly killOnBargeIn: boolean;
  playback?: Playback;
  lastMark?: string;
}

export interface Mouth extends Stage {
  /** Turns the RTP on or off. While it is on, gaps go as silence. */
  setSending(sending: boolean): void;
}

/** RFC 6787 §8. The first of its SPEAKs is in progress, and the rest are pending. */
export class SynthesizerResource extends Resource {
  readonly #parameters = new Parameters({ 'kill-on-barge-in': ['true', BOOLEAN] });
  readonly #mouth: Mouth;
  #speaks: Speak[] = [];

  protected readonly methods = {
    ...this.#parameters.methods,
    SPEAK: (request: MrcpRequest) => this.#speak(request),
    STOP: (request: MrcpRequest) => this.#stop(addressedBy(request, this.#speaks)),
    'BARGE-IN-OCCURRED': () => this.#stop(this.#speaks[0]?.killOnBargeIn ? this.#speaks : []),
    PAUSE: () => this.#steer((playback) => playback.pause()),
    RESUME: () => this.#steer((playback) => playback.play()),
  };

  constructor(client: Client, mouth: Mouth) {
    super(client);
    this.#mouth = mouth;
  }

  protected release(): void {
    this.#drop(this.#speaks);
    this.#mouth.setSending(false);
  }

  #speak(request: MrcpRequest): Answer {
    const killOnBargeIn = this.#parameters.for(request)['kill-on-barge-in'].toLowerCase() === 'true';
    if (this.#speaks.length >= MAX_SPEAKS) throw failure('error', `${MAX_SPEAKS} SPEAKs are queued already`);
    const speak = { id: request.id, parts: partsOf(request), killOnBargeIn };
    if (this.#speaks.push(speak) > 1) return { state: 'PENDING' };
    return { state: 'IN-PROGRESS', headers: this.#position(speak), afterwards: () => this.#start(speak).play() };
  }

  #stop(stopped: readonly Speak[]): Answer {
    const [current] = this.#speaks;
    const headers = { ...idList(stopped), ...this.#position(current) };
    this.#drop(stopped);
    return { headers, afterwards: () => this.#startNext(current?.playback?.paused) };
  }

  #steer(action: (playback: Playback) => void): Answer {
    const [current] = this.#speaks;
    const playback = current?.playback;
    if (!playback) throw new Refusal(STATUS.wrongState, 'no SPEAK is in progress');
    return { headers: idList([current]), afterwards: () => action(playback) };
  }

  #start(speak: Speak): Playback {
    this.#mouth.setSending(true);
    speak.playback = new Playback(this.#mouth, speak.parts, {
      onMark: (name) => {
        speak.lastMark = name;
        const headers = { 'speech-marker': name, ...this.#position(speak) };
        this.emit('SPEECH-MARKER', speak.id, { state: 'IN-PROGRESS', headers });
      },
      onFinished: () => this.#complete(speak, { cause: 'normal' }),
      onFailed: (error) => this.#complete(speak, { cause: 'error', reason: messageOf(error) }),
    });
    return speak.playback;
  }

  #complete(speak: Speak, report: Report): void {
    this.#drop([speak]);
    this.emit('SPEAK-COMPLETE', speak.id, { ...report, headers: this.#position(speak) });
    this.#startNext();
  }

  /** One that follows a paused SPEAK starts paused (§8.7). */
  #startNext(paused = false): void {
    const [next] = this.#speaks;
    if (!next) this.#mouth.setSending(false);
    if (!next || next.playback) return;
    // A marker without a name says that a pending SPEAK has begun (§8.13).
    if (this.client.version === 2)
      this.emit('SPEECH-MARKER', next.id, { state: 'IN-PROGRESS', headers: this.#position(next) });
    const playback = this.#start(next);
    if (paused) playback.pause();
    else playback.play();
  }

  #drop(dropped: readonly Speak[]): void {
    for (const { playback } of dropped) playback?.stop();
    this.#speaks = this.#speaks.filter((speak) => !dropped.includes(speak));
  }

  /** The time and the last mark, which only MRCPv2 reports. */
  #position(speak?: Speak): Headers {
    if (this.client.version === 1) return {};
    const milliseconds = Math.round(NTP_ERA_MILLISECONDS + performance.timeOrigin + this.#mouth.clock.now());
    const timestamp = BigInt.asUintN(64, (BigInt(milliseconds) << 32n) / 1000n);
    return { 'speech-marker': `timestamp=${timestamp}${speak?.lastMark ? `;${speak.lastMark}` : ''}` };
  }
}

function partsOf(request: MrcpRequest): Part[] {
  const type = mediaTypeOf(request);
  if (type === '') throw new Refusal(STATUS.headerMissing, 'SPEAK needs a Content-Type');
  if (type === 'text/plain') return readText(request.body);
  if (!SSML_TYPES.includes(type)) throw new Refusal(STATUS.unsupportedBody, `SPEAK takes text or SSML, not ${type}`);
  try {
    return readSsml(request.body);
  } catch (error) {
    throw error instanceof DocumentError ? failure('parse-failure', error.message) : error;
  }
}
