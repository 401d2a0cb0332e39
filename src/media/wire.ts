// The words that pass to and from the media core. native/core/src/wire is the other end.
import { randomInt } from 'node:crypto';
import { ipToWords } from './ip-words.js';
import {
  type CallAudio,
  type Census,
  type Effect,
  KEY_METHODS,
  KEYS,
  type Key,
  type KeyMethod,
  type Quality,
  SAMPLE_RATE,
  type Signal,
  type Sound,
  SRTP_KEY_BYTES,
  SRTP_SUITES,
  type Srtp,
  type Stream,
  TRACKS,
  type Track,
} from './types.js';

export type Command = readonly number[];

/** A sound whose audio, if it has any, is already in the core. */
export type LoadedSound = Exclude<Sound, { kind: 'clip' }> | { readonly kind: 'clip'; readonly clip: number };

export interface Listening {
  /** Report the caller's audio, 20 ms at a time. */
  readonly tap?: boolean;
  /** While there is no tap, keep the last 500 ms for the next one to start with. */
  readonly preRoll?: boolean;
  /** Keep key tones out of the tap, at the cost of 80 ms. */
  readonly muteKeys?: boolean;
  /** Report when the caller starts and stops speaking. */
  readonly speech?: boolean;
  /** The same, and the start of speech acts on the prompt as a key does. */
  readonly speechBargesIn?: boolean;
  /** Report fax tones and beeps. */
  readonly signals?: boolean;
}

/** What a channel is plugged into. A bus is any number that channels agree on. */
export interface Patch {
  /** The channel has no caller. It feeds what it plays, and its tap gives what it hears. */
  readonly player?: boolean;
  /** The bus whose sum it hears, without its own part. */
  readonly hears?: number;
  /** Whether the keys that are relayed on that bus are sent to its caller, as events or else as tones. */
  readonly takesKeys?: boolean;
  readonly feeds?: readonly { readonly bus: number; readonly relaysKeys: boolean }[];
}

/** An effect on playout, with the item that a barge-in cut short. */
export interface Interruption {
  readonly effect: Effect;
  readonly item: number;
}

export type ChannelEvent =
  | ({ readonly type: 'key'; readonly key: Key; readonly method: KeyMethod } & Interruption)
  | { readonly type: 'finished'; readonly item: number }
  | ({ readonly type: 'speech'; readonly speaking: boolean } & Interruption)
  | { readonly type: 'signal'; readonly signal: Signal }
  | { readonly type: 'audio'; readonly samples: Int16Array }
  | { readonly type: 'monitored'; readonly chunk: CallAudio }
  | { readonly type: 'drained'; readonly codes: Uint8Array }
  | { readonly type: 'poured'; readonly round: number; readonly samples: number }
  | { readonly type: 'rolling' }
  | { readonly type: 'silent'; readonly watch: number }
  | { readonly type: 'quality'; readonly quality: Quality };

export type CoreEvent =
  | ChannelEvent
  | { readonly type: 'closed'; readonly quality: Quality }
  | { readonly type: 'census'; readonly census: Census };

const NO_PAYLOAD_TYPE = 128;
const FRAME_TIME = 20;
const WORD = 2 ** 32;
const UNKNOWN_FIGURE = WORD - 1;
/** RFC 4568 §6.1. */
const MAX_MKI_BYTES = 128;
const SIGNALS = ['fax-calling', 'fax-answer', 'beep'] as const;
const LISTENING = ['tap', 'preRoll', 'muteKeys', 'speech', 'speechBargesIn', 'signals'] as const;
const EFFECTS = ['none', 'barged-in', 'discarded'] as const;

export const commands = {
  /** The stream's SSRC, first sequence number, first timestamp and CNAME are all random. */
  open: (channel: number): Command => [
    0,
    channel,
    randomInt(WORD),
    randomInt(2 ** 15),
    randomInt(WORD),
    ...randomCname(),
  ],
  close: (channel: number): Command => [1, channel],
  unloadClip: (clip: number): Command => [2, clip],
  census: (): Command => [3, 0],
  connect: (channel: number, stream: Stream): Command => [
    4,
    channel,
    ...routeWords(stream),
    Number(stream.codec === 'PCMA'),
    stream.payloadType,
    stream.eventType ?? NO_PAYLOAD_TYPE,
    stream.otherEventType ?? NO_PAYLOAD_TYPE,
    Number(stream.sending),
    ...srtpWords(stream.srtp),
  ],
  play: (channel: number, item: number, sound: LoadedSound, bargeIn: boolean): Command => [
    5,
    channel,
    item,
    Number(bargeIn),
    ...soundWords(sound),
  ],
  stop: (channel: number): Command => [6, channel],
  signalKey: (channel: number, key: Key): Command => [7, channel, KEYS.indexOf(key)],
  listen: (channel: number, listening: Listening): Command => [
    8,
    channel,
    ...LISTENING.map((use) => Number(listening[use] ?? false)),
  ],
  patch: (channel: number, { player = false, takesKeys = true, hears, feeds = [] }: Patch): Command => [
    9,
    channel,
    ...[player, takesKeys, hears !== undefined, hears ?? 0, feeds.length].map(Number),
    ...feeds.flatMap(({ bus, relaysKeys }) => [bus, Number(relaysKeys)]),
  ],
  watch: (channel: number, watch: number, milliseconds?: number): Command => [
    10,
    channel,
    Number(milliseconds !== undefined),
    watch,
    toWord(milliseconds ?? 0),
  ],
  useSockets: (channel: number, pair: number): Command => [11, channel, pair],
  record: (channel: number, tape: number, track?: Track): Command => [
    12,
    channel,
    tape,
    track ? TRACKS.indexOf(track) : TRACKS.length,
  ],
  newTape: (tape: number, seconds: number): Command => [13, tape, seconds],
  sealTape: (tape: number): Command => [14, tape],
  dropTape: (tape: number): Command => [15, tape],
  monitor: (channel: number, hushed: boolean): Command => [16, channel, Number(hushed)],
  drain: (channel: number, on: boolean): Command => [17, channel, Number(on)],
  /** Its payload is µ-law. */
  pour: (channel: number, round: number): Command => [18, channel, round],
};

const randomCname = (): Command => Array.from({ length: 3 }, () => randomInt(WORD));
const toWord = (value: number): number => Math.min(Math.max(Math.round(value), 0), WORD - 1);
const toSamples = (milliseconds: number): number => toWord((milliseconds * SAMPLE_RATE) / 1000);

function routeWords({ remote, rtcp = { ip: remote.ip, port: remote.port + 1 }, ...stream }: Stream): Command {
  return [
    ...[remote, rtcp].flatMap(({ ip, port }) => [...ipToWords(ip), port]),
    ...ipToWords(stream.signallingIp ?? '::'),
    Number(stream.rtcpMux ?? false),
    Number(stream.latch ?? false),
  ];
}

/** Throws rather than let the core refuse the batch, which other calls' commands are in. */
function srtpWords(srtp?: Srtp): Command {
  if (!srtp) return [0];
  const { suite, localKey, remoteKey, remoteMkiLength = 0 } = srtp;
  if (!SRTP_SUITES.includes(suite)) throw new RangeError('the SRTP suite is unknown');
  if (localKey.length !== SRTP_KEY_BYTES || remoteKey.length !== SRTP_KEY_BYTES) {
    throw new RangeError(`an SRTP key with its salt must be ${SRTP_KEY_BYTES} bytes long`);
  }
  if (!(remoteMkiLength >= 0 && remoteMkiLength <= MAX_MKI_BYTES)) {
    throw new RangeError(`an MKI is at most ${MAX_MKI_BYTES} bytes long`);
  }
  return [1 + SRTP_SUITES.indexOf(suite), remoteMkiLength, ...localKey, ...remoteKey];
}

function soundWords(sound: LoadedSound): Command {
  if (sound.kind === 'clip') return [0, sound.clip];
  if (sound.kind === 'tape') {
    const { tape, back = Number.POSITIVE_INFINITY, speed = 1 } = sound;
    return tape.id === undefined ? [1, 0] : [5, tape.id, toSamples(back), toWord(speed)];
  }
  const length = toSamples(sound.milliseconds);
  switch (sound.kind) {
    case 'silence':
      return [1, length];
    case 'tone':
      return [2, length, sound.hertz[0], sound.hertz[1] ?? 0, Math.max(-sound.dbm0, 0)];
    case 'key':
      return [sound.method === 'inband' ? 3 : 4, length, KEYS.indexOf(sound.key)];
  }
}

/** Each event in a batch, with its channel. */
export function* readEvents(words: Uint32Array): Generator<[channel: number, event: CoreEvent]> {
  for (let at = 0; at < words.length; ) {
    const body = words.subarray(at + 3, at + 3 + pick(words, at + 2));
    yield [pick(words, at + 1), readEvent(pick(words, at), body)];
    at += 3 + body.length;
  }
}

function readEvent(code: number, body: Uint32Array): CoreEvent {
  const word = (index: number): number => pick(body, index);
  const interruption = (): Interruption => ({ effect: pick(EFFECTS, word(0)), item: word(1) });
  switch (code) {
    case 0:
      return { type: 'key', ...interruption(), key: pick(KEYS, word(2)), method: pick(KEY_METHODS, word(3)) };
    case 1:
      return { type: 'finished', item: word(0) };
    case 2:
      return { type: 'speech', ...interruption(), speaking: word(2) !== 0 };
    case 3:
      return { type: 'audio', samples: new Int16Array(body.slice().buffer) };
    case 4:
      return { type: 'closed', quality: readQuality(body) };
    case 5:
      return {
        type: 'census',
        census: {
          channels: word(0),
          clips: word(1),
          clipSamples: word(2),
          malformedPackets: word(3),
          ignoredPackets: word(4),
        },
      };
    case 6:
      return { type: 'signal', signal: { kind: pick(SIGNALS, word(0)), hertz: word(1) } };
    case 7:
      return { type: 'silent', watch: word(0) };
    case 8:
      return { type: 'quality', quality: readQuality(body) };
    case 9:
      return { type: 'rolling' };
    case 10:
      return { type: 'monitored', chunk: { position: toSamples(word(0) * FRAME_TIME), pairs: body.slice(1) } };
    case 11:
      return { type: 'drained', codes: new Uint8Array(body.buffer, body.byteOffset, body.byteLength) };
    case 12:
      return { type: 'poured', round: word(0), samples: word(1) };
    default:
      throw new Error(`the media core sent the unknown event ${code}`);
  }
}

function readQuality(body: Uint32Array): Quality {
  const word = (index: number): number => pick(body, index);
  const milliseconds = (index: number): number => word(index) / 1000;
  const ours = { packetsSent: word(0), packetsReceived: word(1), packetsLost: word(2), jitter: milliseconds(3) };
  if (word(4) === UNKNOWN_FIGURE) return ours;
  const remote = { packetsLost: word(4), jitter: milliseconds(5) };
  return { ...ours, remote: word(6) === UNKNOWN_FIGURE ? remote : { ...remote, roundTrip: milliseconds(6) } };
}

export function pick<T>(items: ArrayLike<T>, index: number): T {
  const item = items[index];
  if (item === undefined) throw new Error('the media core sent a malformed event');
  return item;
}
